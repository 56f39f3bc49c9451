/* Starts QEMU's Cortex-M4 board mps2-an386, and meters each call of the library.
 *
 * The linker's --wrap sends the harness's calls through here. Under -icount the board's timer
 * moves by a fixed number of ticks for each instruction.
 */
#include <stdio.h>

#include "dso.h"

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define TIMER ((volatile uint32_t *)0x40000000)
enum { CONTROL, VALUE, RELOAD };
enum { STACK_WORDS = 1024, PAINT = 0x5AFE57AC };

extern void _start(void);

static void reset(void) {
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm volatile("dsb\n isb");
    TIMER[RELOAD] = UINT32_MAX;
    TIMER[CONTROL] = 1;
    _start();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t stack;
    void (*reset)(void);
} vectors = {0x20400000, reset};

enum { UNPACK, HEAR, STEP, SAY, PACK, ESTIMATE, YARDSTICK, CALLS };
static uint32_t most_ticks[CALLS], deepest;

/* The stack is painted before the call, and whatever is no longer paint was used. */
#define METERED(which, call)                                      \
    do {                                                          \
        volatile uint32_t *top;                                   \
        __asm volatile("mov %0, sp" : "=r"(top));                 \
        for (int i = 1; i <= STACK_WORDS; i++) top[-i] = PAINT;   \
        uint32_t ticks = TIMER[VALUE];                            \
        call;                                                     \
        ticks -= TIMER[VALUE];                                    \
        uint32_t words = STACK_WORDS;                             \
        while (words && *(top - words) == PAINT) words--;         \
        if (ticks > most_ticks[which]) most_ticks[which] = ticks; \
        if (4 * words > deepest) deepest = 4 * words;             \
    } while (0)

extern __typeof__(dso_unpack) __real_dso_unpack;
extern __typeof__(dso_hear) __real_dso_hear;
extern __typeof__(dso_step) __real_dso_step;
extern __typeof__(dso_say) __real_dso_say;
extern __typeof__(dso_pack) __real_dso_pack;
extern __typeof__(dso_estimate) __real_dso_estimate;

dso_status __wrap_dso_unpack(dso_message *message, const uint8_t *bytes, size_t length) {
    dso_status status;
    METERED(UNPACK, status = __real_dso_unpack(message, bytes, length));
    return status;
}

dso_status __wrap_dso_hear(dso_observer *self, dso_time k, int sender, const dso_message *said) {
    dso_status status;
    METERED(HEAR, status = __real_dso_hear(self, k, sender, said));
    return status;
}

dso_status __wrap_dso_step(dso_observer *self, const dso_real *y, const dso_real *u) {
    dso_status status;
    METERED(STEP, status = __real_dso_step(self, y, u));
    return status;
}

void __wrap_dso_say(const dso_observer *self, dso_time k, dso_message *message) {
    METERED(SAY, __real_dso_say(self, k, message));
}

size_t __wrap_dso_pack(const dso_message *message, uint8_t *bytes) {
    size_t length;
    METERED(PACK, length = __real_dso_pack(message, bytes));
    return length;
}

void __wrap_dso_estimate(const dso_observer *self, dso_real *x) {
    METERED(ESTIMATE, __real_dso_estimate(self, x));
}

__attribute__((destructor)) static void report(void) {
    METERED(YARDSTICK, __asm volatile(".rept 200\n nop\n .endr"));
    fprintf(stderr, "meter %u %u %lu", sizeof(dso_observer), DSO_MESSAGE_BYTES, deepest);
    for (int which = 0; which < CALLS; which++) fprintf(stderr, " %lu", most_ticks[which]);
    fprintf(stderr, "\n");
}
