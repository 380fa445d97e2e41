/* The common ARMv6-M instructions, on plain memory, with the cycles that rp2040py gives them.
 * It stops before anything else, and rp2040py executes that one. */
#include <stdint.h>

typedef struct {
    uint32_t *registers;
    uint8_t *ram, *flash, *rom;
    int n, z, c, v, masked, pending;
} Thumb;

enum { RAM_AT = 0x20000000, RAM_BYTES = 0x42000, FLASH_AT = 0x10000000, FLASH_BYTES = 0x200000, ROM_BYTES = 0x4000 };

#define WRITABLE(at) ((uint32_t)(at) - RAM_AT < RAM_BYTES ? ram + ((at) - RAM_AT) : 0)
#define READABLE(at) \
    ((uint32_t)(at) - RAM_AT < RAM_BYTES ? ram + ((at) - RAM_AT) \
     : (uint32_t)(at) - FLASH_AT < FLASH_BYTES ? flash + ((at) - FLASH_AT) \
     : (at) < ROM_BYTES ? core->rom + (at) : 0)
#define FIELD(shift, bits) (op >> (shift) & ((1 << (bits)) - 1))
#define RD r[FIELD(0, 3)]
#define RN r[FIELD(3, 3)]
#define RM r[FIELD(6, 3)]
#define R8 r[FIELD(8, 3)]
#define NEXT(cycles) do { pc += 2; left -= (cycles); code++; goto fetched; } while (0)
#define JUMP(to, cycles) do { pc = (to); left -= (cycles); goto jumped; } while (0)
#define LOGIC(target, value) do { negative = nonzero = target = (value); NEXT(1); } while (0)
#define SUM(target, a, b, carry) do { \
    uint32_t x = (a), y = (b); uint64_t sum = (uint64_t)x + y + (carry); \
    c = sum >> 32; v = ((x ^ (uint32_t)sum) & (y ^ (uint32_t)sum)) >> 31; LOGIC(target, sum); } while (0)
#define LOAD(target, type, where) do { \
    uint32_t at = (where); uint8_t *from = READABLE(at); \
    if (!from) goto stop; \
    target = *(type *)from; NEXT(2); } while (0)
#define STORE(source, type, where) do { \
    uint32_t at = (where); uint8_t *to = WRITABLE(at); \
    if (!to) goto stop; \
    *(type *)to = source; NEXT(2); } while (0)
#define IF(condition) do { if (condition) JUMP(pc + 4 + 2 * (int8_t)op, 2); NEXT(1); } while (0)
#define BY_BYTE(first, last) case (first) << 2 ... ((last) << 2) + 3

/* Runs until the first jump after `budget` cycles, at most. Returns the cycles used. */
static int thumb_run(Thumb *core, int budget) {
    uint32_t *restrict r = core->registers;
    uint8_t *ram = core->ram, *flash = core->flash;
    uint32_t pc = r[15] & ~1, nonzero = !core->z, negative = -core->n, c = core->c, v = core->v;
    uint32_t op, value, unused, *words;
    const uint16_t *code;
    int left = budget, count;
jumped:
    code = (const uint16_t *)READABLE(pc);
    if (left <= 0 || !code) goto stop;
fetched:
    op = *code;
    switch (op >> 6) {
    case 0: LOGIC(RD, RN);
    case 1 ... 31: c = RN >> (32 - FIELD(6, 5)) & 1; LOGIC(RD, RN << FIELD(6, 5));
    case 33 ... 63: c = RN >> (FIELD(6, 5) - 1) & 1; LOGIC(RD, RN >> FIELD(6, 5));
    case 65 ... 95: c = RN >> (FIELD(6, 5) - 1) & 1; LOGIC(RD, (int32_t)RN >> FIELD(6, 5));
    BY_BYTE(0x18, 0x19): SUM(RD, RN, RM, 0);
    BY_BYTE(0x1A, 0x1B): SUM(RD, RN, ~RM, 1);
    BY_BYTE(0x1C, 0x1D): SUM(RD, RN, FIELD(6, 3), 0);
    BY_BYTE(0x1E, 0x1F): SUM(RD, RN, ~FIELD(6, 3), 1);
    BY_BYTE(0x20, 0x27): LOGIC(R8, FIELD(0, 8));
    BY_BYTE(0x28, 0x2F): SUM(unused, R8, ~FIELD(0, 8), 1);
    BY_BYTE(0x30, 0x37): SUM(R8, R8, FIELD(0, 8), 0);
    BY_BYTE(0x38, 0x3F): SUM(R8, R8, ~FIELD(0, 8), 1);
    case 0x100: LOGIC(RD, RD & RN);
    case 0x101: LOGIC(RD, RD ^ RN);
    case 0x102 ... 0x104:
        count = RN & 255;
        if (count > 31) goto stop;
        if (count) c = RD >> (op >> 6 == 0x102 ? 32 - count : count - 1) & 1;
        LOGIC(RD, op >> 6 == 0x102 ? RD << count : op >> 6 == 0x103 ? RD >> count : (uint32_t)((int32_t)RD >> count));
    case 0x105: SUM(RD, RD, RN, c);
    case 0x106: SUM(RD, RD, ~RN, c);
    case 0x108: LOGIC(unused, RD & RN);
    case 0x109: SUM(RD, 0, ~RN, 1);
    case 0x10A: SUM(unused, RD, ~RN, 1);
    case 0x10B: SUM(unused, RD, RN, 0);
    case 0x10C: LOGIC(RD, RD | RN);
    case 0x10D: LOGIC(RD, RD * RN);
    case 0x10E: LOGIC(RD, RD & ~RN);
    case 0x10F: LOGIC(RD, ~RN);
    BY_BYTE(0x44, 0x46): /* add, cmp and mov of any register */
        r[15] = pc + 4;
        count = FIELD(7, 1) << 3 | FIELD(0, 3);
        value = r[FIELD(3, 4)];
        if (op >> 8 == 0x45) SUM(unused, r[count], ~value, 1);
        if (op >> 8 == 0x44) value += r[count];
        if (count == 15) JUMP(value & ~1, 2);
        r[count] = count == 13 ? value & ~3 : value;
        NEXT(1);
    BY_BYTE(0x47, 0x47): /* bx, blx */
        value = r[FIELD(3, 4)];
        if (value >> 28 == 15 || FIELD(3, 4) == 15) goto stop;
        if (FIELD(7, 1)) r[14] = pc + 3;
        JUMP(value & ~1, 2);
    BY_BYTE(0x48, 0x4F): LOAD(R8, uint32_t, (pc + 4 & ~3) + 4 * FIELD(0, 8));
    BY_BYTE(0x50, 0x51): STORE(RD, uint32_t, RN + RM);
    BY_BYTE(0x52, 0x53): STORE(RD, uint16_t, RN + RM);
    BY_BYTE(0x54, 0x55): STORE(RD, uint8_t, RN + RM);
    BY_BYTE(0x56, 0x57): LOAD(RD, int8_t, RN + RM);
    BY_BYTE(0x58, 0x59): LOAD(RD, uint32_t, RN + RM);
    BY_BYTE(0x5A, 0x5B): LOAD(RD, uint16_t, RN + RM);
    BY_BYTE(0x5C, 0x5D): LOAD(RD, uint8_t, RN + RM);
    BY_BYTE(0x5E, 0x5F): LOAD(RD, int16_t, RN + RM);
    BY_BYTE(0x60, 0x67): STORE(RD, uint32_t, RN + 4 * FIELD(6, 5));
    BY_BYTE(0x68, 0x6F): LOAD(RD, uint32_t, RN + 4 * FIELD(6, 5));
    BY_BYTE(0x70, 0x77): STORE(RD, uint8_t, RN + FIELD(6, 5));
    BY_BYTE(0x78, 0x7F): LOAD(RD, uint8_t, RN + FIELD(6, 5));
    BY_BYTE(0x80, 0x87): STORE(RD, uint16_t, RN + 2 * FIELD(6, 5));
    BY_BYTE(0x88, 0x8F): LOAD(RD, uint16_t, RN + 2 * FIELD(6, 5));
    BY_BYTE(0x90, 0x97): STORE(R8, uint32_t, r[13] + 4 * FIELD(0, 8));
    BY_BYTE(0x98, 0x9F): LOAD(R8, uint32_t, r[13] + 4 * FIELD(0, 8));
    BY_BYTE(0xA0, 0xA7): R8 = (pc + 4 & ~3) + 4 * FIELD(0, 8); NEXT(1);
    BY_BYTE(0xA8, 0xAF): R8 = r[13] + 4 * FIELD(0, 8); NEXT(1);
    BY_BYTE(0xB0, 0xB0): r[13] += FIELD(7, 1) ? -4 * FIELD(0, 7) : 4 * FIELD(0, 7); NEXT(1);
    case 0x2C8: RD = (int16_t)RN; NEXT(1);
    case 0x2C9: RD = (int8_t)RN; NEXT(1);
    case 0x2CA: RD = (uint16_t)RN; NEXT(1);
    case 0x2CB: RD = (uint8_t)RN; NEXT(1);
    BY_BYTE(0xB4, 0xB5): /* push */
        if (!(words = (uint32_t *)WRITABLE(r[13] - 36))) goto stop;
        words += 9;
        if (FIELD(8, 1)) *--words = r[14];
        for (value = FIELD(0, 8); value; value ^= 1 << count, left--) *--words = r[count = 31 - __builtin_clz(value)];
        r[13] = (uint8_t *)words - ram + RAM_AT;
        NEXT(1);
    BY_BYTE(0xB6, 0xB6):
        if (op != 0xB672) goto stop; /* cpsid i */
        core->masked = 1;
        NEXT(1);
    BY_BYTE(0xBC, 0xBD): /* pop */
        if (!(words = (uint32_t *)WRITABLE(r[13]))) goto stop;
        for (count = 0, value = FIELD(0, 8); value; value &= value - 1) count++;
        if (FIELD(8, 1) && words[count] >> 28 == 15) goto stop;
        for (value = FIELD(0, 8); value; value &= value - 1) r[__builtin_ctz(value)] = *words++;
        r[13] += 4 * (count + FIELD(8, 1));
        if (FIELD(8, 1)) JUMP(*words & ~1, count + 3);
        NEXT(count + 1);
    BY_BYTE(0xC0, 0xC7): /* stm */
        if (!(words = (uint32_t *)WRITABLE(R8))) goto stop;
        for (count = 0, value = FIELD(0, 8); value; value &= value - 1) words[count++] = r[__builtin_ctz(value)];
        R8 += 4 * count;
        NEXT(count + 1);
    BY_BYTE(0xC8, 0xCF): /* ldm */
        if (!(words = (uint32_t *)READABLE(R8))) goto stop;
        for (count = 0, value = FIELD(0, 8); value; value &= value - 1) r[__builtin_ctz(value)] = words[count++];
        if (!(op >> FIELD(8, 3) & 1)) R8 += 4 * count;
        NEXT(count + 1);
    BY_BYTE(0xD0, 0xD0): IF(!nonzero);
    BY_BYTE(0xD1, 0xD1): IF(nonzero);
    BY_BYTE(0xD2, 0xD2): IF(c);
    BY_BYTE(0xD3, 0xD3): IF(!c);
    BY_BYTE(0xD4, 0xD4): IF(negative >> 31);
    BY_BYTE(0xD5, 0xD5): IF(!(negative >> 31));
    BY_BYTE(0xD8, 0xD8): IF(c && nonzero);
    BY_BYTE(0xD9, 0xD9): IF(!c || !nonzero);
    BY_BYTE(0xDA, 0xDA): IF(negative >> 31 == v);
    BY_BYTE(0xDB, 0xDB): IF(negative >> 31 != v);
    BY_BYTE(0xDC, 0xDC): IF(nonzero && negative >> 31 == v);
    BY_BYTE(0xDD, 0xDD): IF(!nonzero || negative >> 31 != v);
    BY_BYTE(0xE0, 0xE7): JUMP(pc + 4 + ((int32_t)(op << 21) >> 20), 2);
    BY_BYTE(0xF0, 0xF7):
        value = code[1];
        if ((value & 0xF800) == 0xF800) { /* bl, within 4 MiB */
            r[14] = pc + 5;
            JUMP(pc + 4 + ((int32_t)(op << 21) >> 9) + 2 * (value & 0x7FF), 3);
        }
        if (op == 0xF3EF && (value & 0xF8FF) == 0x8010) r[value >> 8 & 7] = core->masked;
        else if ((op & 0xFFF8) == 0xF380 && value == 0x8810 && !core->pending) core->masked = RD & 1;
        else if (op != 0xF3BF || value != 0x8F5F) goto stop; /* dmb */
        JUMP(pc + 4, 3);
    }
stop:
    (void)unused;
    r[15] = pc;
    core->n = negative >> 31, core->z = !nonzero, core->c = c, core->v = v;
    return budget - left;
}
