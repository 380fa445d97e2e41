"""Compiles each set of firmware sources once in a run of the tests, whichever worker asks. It takes 10 s."""

import hashlib
import pickle

from filelock import FileLock

from flowcomp_tools.deploy import release


def install(folder):
    """Before the tests are imported. `folder` must last for this run only: the compiler is not in the key."""
    compile_afresh = release.compiled

    def compiled(target, texts):
        path = folder / hashlib.sha256(repr((target, texts)).encode()).hexdigest()
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                path.write_bytes(pickle.dumps(compile_afresh(target, texts)))
            return pickle.loads(path.read_bytes())

    release.compiled = compiled
