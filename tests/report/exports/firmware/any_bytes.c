/* For Frama-C's Eva: a node that lives for ever, is called in any order, and hears any bytes.
 * Each read of a volatile is any value of its type. */
#include "dso.h"

static volatile uint8_t any_byte;
static volatile int any_int;
static volatile size_t any_size;
static volatile dso_time any_time;
static volatile dso_real any_real;

static const dso_real *any_vector(dso_real *values, int length) {
    for (int i = 0; i < length; i++) values[i] = any_real;
    return any_int ? values : NULL;
}

static void hear(dso_observer *observer) {
    uint8_t bytes[DSO_MESSAGE_BYTES], *unreadable = NULL;
    dso_message message;
    size_t length = any_size;
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = any_byte;
    if (length < sizeof bytes) dso_unpack(&message, unreadable, length);
    else if (length > sizeof bytes) dso_unpack(&message, unreadable, length);
    else if (dso_unpack(&message, bytes, length) == DSO_OK)
        dso_hear(observer, any_time, any_int, &message);
}

static void say(const dso_observer *observer) {
    uint8_t bytes[DSO_MESSAGE_BYTES];
    dso_message message;
    dso_real x[DSO_STATES];
    dso_say(observer, any_time, &message);
    dso_pack(&message, bytes);
    dso_estimate(observer, x);
}

static void live(int node) {
    static dso_observer observer;
    dso_real y[DSO_ROOM(DSO_MAX_OUTPUTS)], u[DSO_ROOM(DSO_INPUTS)];
    dso_real z[DSO_STATES], local[DSO_STATES];
    if (dso_start(&observer, node) != DSO_OK) return;
    //@ loop unroll 0; // not step by step, but to a fixed point that covers every history
    while (any_int) {
        if (any_int) hear(&observer);
        if (any_int) say(&observer);
        if (any_int)
            dso_step(&observer, any_vector(y, dso_nodes[node].outputs), any_vector(u, DSO_INPUTS));
        if (any_int)
            dso_restart(&observer, any_vector(z, DSO_STATES),
                        any_vector(local, dso_nodes[node].tracked));
    }
}

int main(void) {
    for (int node = -1; node <= DSO_NODES; node++) live(node);
    return 0;
}
