/* Both algorithms in C, as a program that speaks the node protocol.
 *
 *   cc -O2 -o observer observer.c
 *   verified-dso check --algorithm freshness -- ./observer
 *   verified-dso check --algorithm resilient -- ./observer
 *
 * For single precision, build with -DREAL=float and check with --precision float32.
 *
 * To compile one design in, and check that it is the scenario's:
 *
 *   verified-dso design scenario.toml --export design.h
 *   cc -O2 -DDESIGN='"design.h"' -o observer observer.c
 *   verified-dso check --scenario scenario.toml -- ./observer
 *
 * This file is generated: it is dso.h, dso.c and harness.c, one after the other.
 * For a chip, `verified-dso design SCENARIO --firmware DIR` writes them apart.
 */
#ifdef REAL
#define DSO_REAL REAL
#endif
#ifdef DESIGN
#include DESIGN
#else
#define DSO_ANY_DESIGN
#endif

/* One node of a distributed observer, for the design in design.h.
 *
 * C99. It allocates nothing, calls no library and keeps all its state in a dso_observer.
 * At each step k, in this order:
 *
 *     dso_say, dso_pack       and broadcast the bytes
 *     dso_unpack, dso_hear    for each packet that arrives, in any order
 *     dso_step                with the measurement and the input at k
 *     dso_estimate            is now the estimate of x[k + 1]
 *
 * Options, which must be the same for every file that includes this one:
 *
 *     -DDSO_REAL=float        single precision. The default is double
 *     -DDSO_MAX_DELAY=n       take messages up to n steps late. The default is the scenario's
 *     -DDSO_AGE_CAP=n         ages saturate at n
 *     -DDSO_ANY_DESIGN        for tests: harness.c takes the design from `check`, not from design.h
 */
#ifndef DSO_H
#define DSO_H

#include <stddef.h>
#include <stdint.h>

#ifndef DSO_ANY_DESIGN

#ifndef DSO_DESIGN_H
#include "design.h"
#endif
#define DSO_MAX_NODES DSO_NODES
#define DSO_MAX_STATES DSO_STATES
#define DSO_MAX_SUBSTATES DSO_SUBSTATES
#define DSO_MAX_INPUTS DSO_INPUTS
#define DSO_MAX_FAULTS DSO_FAULTS
#define DSO_HAS_FRESHNESS (!DSO_RESILIENT)
#define DSO_HAS_RESILIENT DSO_RESILIENT
#ifndef DSO_MAX_DELAY
#define DSO_MAX_DELAY 0
#endif
#ifndef DSO_AGE_CAP
#define DSO_AGE_CAP (DSO_OMEGA - 1)
#endif

#else /* The names of design.h, as variables that harness.c fills. */

#ifndef DSO_REAL
#define DSO_REAL double
#endif
#define DSO_MAX_NODES 300
#define DSO_MAX_STATES 96
#define DSO_MAX_SUBSTATES 96
#define DSO_MAX_INPUTS 40
#define DSO_MAX_OUTPUTS 40
#define DSO_MAX_FAULTS 63
#define DSO_HAS_FRESHNESS 1
#define DSO_HAS_RESILIENT 1
#ifndef DSO_MAX_DELAY
#define DSO_MAX_DELAY 255
#endif
typedef struct {
    int outputs, tracked;
    const DSO_REAL *C, *L, *view, *localA, *localC, *localB;
} dso_node;
extern int DSO_RESILIENT, DSO_FAULTS, DSO_REFRESH;
extern int DSO_NODES, DSO_STATES, DSO_SUBSTATES, DSO_INPUTS;
extern uint32_t DSO_AGE_CAP;
extern DSO_REAL dso_T[DSO_MAX_STATES][DSO_MAX_STATES], dso_A[DSO_MAX_STATES][DSO_MAX_STATES];
extern DSO_REAL dso_B[DSO_MAX_STATES][DSO_MAX_INPUTS], dso_initial[DSO_MAX_NODES][DSO_MAX_STATES];
extern int dso_sizes[DSO_MAX_SUBSTATES], dso_sources[DSO_MAX_SUBSTATES][DSO_MAX_NODES];
extern int dso_offsets[DSO_MAX_SUBSTATES][DSO_MAX_NODES];
extern dso_node dso_nodes[DSO_MAX_NODES];

#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef DSO_REAL dso_real;
typedef uint64_t dso_time; /* the step k, which all nodes count alike */
typedef uint32_t dso_age;  /* steps since the information left a source */

#define DSO_OMEGA UINT32_MAX              /* the age while nothing has come from a source */
#define DSO_ROOM(n) ((n) > 0 ? (n) : 1)   /* C has no empty arrays */
#define DSO_REAL_BYTES (sizeof(dso_real) == 4 ? 4u : 8u)
#define DSO_MESSAGE_BYTES (4u + 4u * DSO_MAX_SUBSTATES + DSO_REAL_BYTES * DSO_MAX_STATES)

/* Whatever is refused leaves the node as it was, and counts as silence. */
typedef enum {
    DSO_OK,
    DSO_BAD_LENGTH, /* the bytes are no message of this design and precision */
    DSO_BAD_NODE,   /* not a node of the design, or a sender that is this node itself */
    DSO_NOT_FINITE, /* an estimate or a measurement has a NaN or an infinity */
    DSO_BAD_TIME    /* sent after k, or longer ago than this node can make up for */
} dso_status;

/* What a node holds about the plant, and tells its neighbours. */
typedef struct {
    dso_age age[DSO_ROOM(DSO_MAX_SUBSTATES)];
    dso_real z[DSO_MAX_STATES]; /* the estimate, where x = T z */
} dso_belief;

typedef struct {
    uint32_t sent; /* the step at which it was sent, modulo 2^32 */
    dso_belief belief;
} dso_message;

/* Algorithm 2's list M for one sub-state. */
typedef struct {
    int length;
    int frozen; /* in Case 1, the first entries stay as they are during a step */
    int sender[2 * DSO_MAX_FAULTS + 1];
    dso_age age[2 * DSO_MAX_FAULTS + 1];
} dso_list;

typedef struct {
    int node;
    dso_belief own;
#if DSO_HAS_FRESHNESS
    dso_belief freshest; /* for each sub-state, the best on offer in this step */
#endif
#if DSO_HAS_RESILIENT
    dso_list lists[DSO_ROOM(DSO_MAX_SUBSTATES)];
    dso_real listed[2 * DSO_MAX_FAULTS + 1][DSO_MAX_STATES]; /* by place in the lists, then as z */
    dso_real local[DSO_MAX_STATES];                          /* a source's own observer */
#endif
#if DSO_MAX_DELAY && DSO_MAX_INPUTS
    dso_real inputs[DSO_MAX_DELAY][DSO_MAX_INPUTS]; /* a ring of the latest u */
    uint32_t next_input, inputs_known;
#endif
} dso_observer;

/* Begin as dso_nodes[node], from its initial estimate. Call nothing else until this is DSO_OK. */
dso_status dso_start(dso_observer *self, int node);

/* Forget all that was heard, but not the past inputs, and begin again from the estimate z.
 * `local` is for the own observer of a source of Algorithm 2. A null z means the design's initial
 * estimate, and a null `local` what that source sees of z. */
void dso_restart(dso_observer *self, const dso_real *z, const dso_real *local);

void dso_say(const dso_observer *self, dso_time k, dso_message *message);

/* Take in a message at step k. One that was sent earlier is brought up to date first.
 * Of several messages from one sender, the freshest counts for each sub-state.
 * `sender` must come from your link layer: a liar who can choose it counts as many liars. */
dso_status dso_hear(dso_observer *self, dso_time k, int sender, const dso_message *message);

/* Go from k to k + 1. y has dso_nodes[node].outputs entries, and is null if the measurement was
 * missed. u has DSO_INPUTS entries, and is null for zero. The step is always taken:
 * DSO_NOT_FINITE says that y counted as missed. */
dso_status dso_step(dso_observer *self, const dso_real *y, const dso_real *u);

/* The estimate in the plant's coordinates, T z. It has DSO_STATES entries. */
void dso_estimate(const dso_observer *self, dso_real *x);

/* The bytes are `sent`, the ages and z: little-endian, IEEE 754, with no padding and no checksum.
 * dso_pack needs room for DSO_MESSAGE_BYTES, and returns how many it wrote. */
size_t dso_pack(const dso_message *message, uint8_t *bytes);
dso_status dso_unpack(dso_message *message, const uint8_t *bytes, size_t length);

#ifdef __cplusplus
}
#endif

#endif

/* The observers of Mitra, Richards, Bagchi and Sundaram, "Distributed State Estimation over
 * Time-Varying Graphs: Exploiting the Age-of-Information". Line numbers are those of its listings.
 *
 * No index comes from a message's bytes, and its time stamp bounds a loop only after a test.
 */

#if defined __FINITE_MATH_ONLY__ && __FINITE_MATH_ONLY__
#error "-ffast-math and -ffinite-math-only remove the tests that keep a NaN out of the estimate"
#endif

/* ---- The design ---- */

/* A run of z: sub-state j, or for j = DSO_SUBSTATES the rest, which every node only predicts. */
typedef struct { int j, start, end; } Block;

static Block block_after(Block before) {
    Block block = {before.j + 1, before.end, DSO_STATES};
#if DSO_MAX_SUBSTATES
    if (block.j < DSO_SUBSTATES) block.end = block.start + dso_sizes[block.j];
#endif
    return block;
}

static Block first_block(void) {
    Block none = {-1, 0, 0};
    return block_after(none);
}

#define EACH_BLOCK(b) (Block b = first_block(); b.start < DSO_STATES; b = block_after(b))
#define EACH_SUBSTATE(b) (Block b = first_block(); b.j < DSO_SUBSTATES; b = block_after(b))

static int is_source(const dso_observer *self, int j) {
#if DSO_MAX_SUBSTATES
    return j < DSO_SUBSTATES && dso_sources[j][self->node];
#else
    (void)self, (void)j;
    return 0;
#endif
}

/* ---- Arithmetic ---- */

static int all_finite(const dso_real *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i] - values[i] != 0) return 0;
    return 1;
}

static void copy(dso_real *to, const dso_real *from, int start, int end) {
    for (int i = start; i < end; i++) to[i] = from[i];
}

static dso_real dot(const dso_real *row, const dso_real *x, int start, int end) {
    dso_real sum = 0;
    for (int i = start; i < end; i++) sum += row[i] * x[i];
    return sum;
}

static dso_age older(dso_age age, uint32_t steps) {
    if (age == DSO_OMEGA) return DSO_OMEGA;
    return age >= DSO_AGE_CAP || steps >= DSO_AGE_CAP - age ? DSO_AGE_CAP : age + steps;
}

/* One block of A z + B u. The block itself is from `adopted`, and those before it from `own`.
 * Algorithm 2 has no coupling, and its zeros must not meet a lie that has overflowed. */
static void predict(dso_real *next, Block b, const dso_real *adopted, const dso_real *own,
                    const dso_real *u) {
    (void)u;
    for (int i = b.start; i < b.end; i++) {
        next[i] = dot(dso_A[i], adopted, b.start, b.end);
        if (!DSO_RESILIENT) next[i] += dot(dso_A[i], own, 0, b.start);
#if DSO_MAX_INPUTS
        if (u) next[i] += dot(dso_B[i], u, 0, DSO_INPUTS);
#endif
    }
}

/* Line 2: add L (y - C x) to a prediction. A row of C has `width` entries, and `used` count. */
static void correct(dso_real *next, const dso_node *source, const dso_real *y, const dso_real *C,
                    int width, const dso_real *x, int used) {
    for (int p = 0; p < source->outputs; p++) {
        dso_real innovation = y[p] - dot(C + p * width, x, 0, used);
        for (int i = 0; i < source->tracked; i++)
            next[i] += source->L[i * source->outputs + p] * innovation;
    }
}

/* ---- Algorithm 1: adopt the freshest information on offer ---- */

#if DSO_HAS_FRESHNESS
/* Lines 4 and 5. Running open loop is adopting one's own information. */
static void consider(dso_belief *best, Block b, dso_age age, const dso_real *z) {
    if (best->age[b.j] == DSO_OMEGA || age < best->age[b.j]) {
        best->age[b.j] = age;
        copy(best->z, z, b.start, b.end);
    }
}

static void freshness_step(dso_observer *self, dso_real *next, const dso_real *y,
                           const dso_real *u) {
    const dso_node *node = &dso_nodes[self->node];
    for EACH_BLOCK(b) {
        predict(next, b, self->freshest.z, self->own.z, u);
        if (is_source(self, b.j)) {
            if (y) correct(next + b.start, node, y, node->C, DSO_STATES, self->own.z, b.end);
        } else if (b.j < DSO_SUBSTATES) {
            self->own.age[b.j] = older(self->freshest.age[b.j], 1);
        }
    }
}
#endif

/* ---- Algorithm 2: trim the 2f + 1 freshest reports ---- */

#if DSO_HAS_RESILIENT
#define FULL (2 * DSO_FAULTS + 1)

/* Lines 5, 6, 9, 15 and 16: the place in the list that a report wins, or -1. */
static int place_for(const dso_list *list, int sender, dso_age age) {
    int stalest = list->frozen;
    for (int place = 0; place < list->length; place++) {
        if (list->sender[place] == sender)
            return place >= list->frozen && age < list->age[place] ? place : -1;
        if (place > stalest && list->age[place] > list->age[stalest]) stalest = place;
    }
    if (list->length < FULL) return list->length;
    return age < list->age[stalest] ? stalest : -1;
}

static void admit(dso_observer *self, Block b, int sender, dso_age age, const dso_real *z) {
    dso_list *list = &self->lists[b.j];
    int place = place_for(list, sender, age);
    if (place < 0) return;
    if (place >= list->length) list->length = place + 1;
    list->sender[place] = sender;
    list->age[place] = age;
    copy(self->listed[place], z, b.start, b.end);
}

/* Line 12 for entry i of z. A stored lie may have overflowed to NaN, which goes last. */
static dso_real trimmed(const dso_observer *self, int i) {
    dso_real sorted[2 * DSO_MAX_FAULTS + 1] = {0};
    for (int count = 0; count < FULL; count++) {
        dso_real value = self->listed[count][i];
        int place = count;
        for (; place > 0 && value == value && !(sorted[place - 1] <= value); place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = value;
    }
    return sorted[DSO_FAULTS];
}

/* Lines 7, 10 to 12 and 17. The paper keeps a value with its stamp, and multiplies by a power of
 * A. Moving every listed value at every step gives the same number. */
static void follow(dso_observer *self, dso_real *next, Block b, const dso_real *u) {
    dso_list *list = &self->lists[b.j];
    int is_full = list->length == FULL;
    dso_age oldest = 0;
    for (int i = b.start; is_full && i < b.end; i++) self->own.z[i] = trimmed(self, i);
    for (int place = 0; place < list->length; place++) {
        predict(next, b, self->listed[place], self->listed[place], u);
        copy(self->listed[place], next, b.start, b.end);
        list->age[place] = older(list->age[place], 1);
        if (list->age[place] > oldest) oldest = list->age[place];
    }
    predict(next, b, self->own.z, self->own.z, u);
    self->own.age[b.j] = is_full ? oldest : DSO_OMEGA;
    list->frozen = list->length < FULL && !DSO_REFRESH ? list->length : 0;
}

/* A source trusts nobody, so it runs an observer of its own on all that it can observe alone. */
static void observe(dso_observer *self, const dso_real *y, const dso_real *u) {
    const dso_node *node = &dso_nodes[self->node];
    const int size = node->tracked;
    dso_real next[DSO_MAX_STATES] = {0};
    (void)u;
    for (int i = 0; i < size; i++) {
        next[i] = dot(node->localA + i * size, self->local, 0, size);
#if DSO_MAX_INPUTS
        if (u) next[i] += dot(node->localB + i * DSO_INPUTS, u, 0, DSO_INPUTS);
#endif
    }
    if (y) correct(next, node, y, node->localC, size, self->local, size);
    copy(self->local, next, 0, size);
}

static void resilient_step(dso_observer *self, dso_real *next, const dso_real *y,
                           const dso_real *u) {
    observe(self, y, u);
    for EACH_BLOCK(b) {
        if (b.j == DSO_SUBSTATES) predict(next, b, self->own.z, self->own.z, u);
        else if (!is_source(self, b.j)) follow(self, next, b, u);
#if DSO_MAX_SUBSTATES
        else copy(next + b.start, self->local + dso_offsets[b.j][self->node], 0, b.end - b.start);
#endif
    }
}

static void resilient_restart(dso_observer *self, const dso_real *local) {
    const dso_node *node = &dso_nodes[self->node];
    for (int j = 0; j < DSO_SUBSTATES; j++) self->lists[j].length = self->lists[j].frozen = 0;
    for (int i = 0; i < node->tracked; i++)
        self->local[i] =
            local ? local[i] : dot(node->view + i * DSO_STATES, self->own.z, 0, DSO_STATES);
}
#endif

/* ---- Late messages. They run open loop from their sending, on the inputs of those steps. ---- */

#if DSO_MAX_DELAY && DSO_MAX_INPUTS
static void forget_inputs(dso_observer *self) { self->next_input = self->inputs_known = 0; }

static void remember_input(dso_observer *self, const dso_real *u) {
    for (int i = 0; i < DSO_INPUTS; i++) self->inputs[self->next_input][i] = u ? u[i] : 0;
    self->next_input = (self->next_input + 1) % DSO_MAX_DELAY;
    if (self->inputs_known < DSO_MAX_DELAY) self->inputs_known++;
}

static const dso_real *input_ago(const dso_observer *self, uint32_t steps) {
    return self->inputs[(self->next_input + DSO_MAX_DELAY - steps) % DSO_MAX_DELAY];
}

static uint32_t longest_delay(const dso_observer *self) {
    return DSO_INPUTS ? self->inputs_known : DSO_MAX_DELAY;
}
#else
#define forget_inputs(self) ((void)(self))
#define remember_input(self, u) ((void)(self))
#define input_ago(self, steps) ((void)(self), (const dso_real *)0)
#define longest_delay(self) ((uint32_t)DSO_MAX_DELAY)
#endif

static void bring_up_to_date(const dso_observer *self, dso_real *z, uint32_t delay) {
    dso_real next[DSO_MAX_STATES];
    for (; delay > 0; delay--) {
        for EACH_BLOCK(b) predict(next, b, z, z, input_ago(self, delay));
        copy(z, next, 0, DSO_STATES);
    }
}

/* ---- The node ---- */

static void copy_belief(dso_belief *to, const dso_belief *from) {
    for (int j = 0; j < DSO_SUBSTATES; j++) to->age[j] = from->age[j];
    copy(to->z, from->z, 0, DSO_STATES);
}

static void begin_step(dso_observer *self) {
#if DSO_HAS_FRESHNESS
    copy_belief(&self->freshest, &self->own);
#else
    (void)self;
#endif
}

dso_status dso_start(dso_observer *self, int node) {
    if (node < 0 || node >= DSO_NODES) return DSO_BAD_NODE;
    self->node = node;
    forget_inputs(self);
    dso_restart(self, NULL, NULL);
    return DSO_OK;
}

/* Line 1. */
void dso_restart(dso_observer *self, const dso_real *z, const dso_real *local) {
    copy(self->own.z, z ? z : dso_initial[self->node], 0, DSO_STATES);
    for (int j = 0; j < DSO_SUBSTATES; j++) self->own.age[j] = is_source(self, j) ? 0 : DSO_OMEGA;
#if DSO_HAS_RESILIENT
    if (DSO_RESILIENT) resilient_restart(self, local);
#else
    (void)local;
#endif
    begin_step(self);
}

void dso_say(const dso_observer *self, dso_time k, dso_message *message) {
    message->sent = (uint32_t)k;
    copy_belief(&message->belief, &self->own);
}

dso_status dso_hear(dso_observer *self, dso_time k, int sender, const dso_message *message) {
    const uint32_t delay = (uint32_t)k - message->sent;
    dso_real z[DSO_MAX_STATES];
    if (sender < 0 || sender >= DSO_NODES || sender == self->node) return DSO_BAD_NODE;
    if (!all_finite(message->belief.z, DSO_STATES)) return DSO_NOT_FINITE;
    if (delay > longest_delay(self) || delay > k) return DSO_BAD_TIME;

    copy(z, message->belief.z, 0, DSO_STATES);
    bring_up_to_date(self, z, delay);
    for EACH_SUBSTATE(b) {
        const dso_age claimed = message->belief.age[b.j];
        if (claimed == DSO_OMEGA || is_source(self, b.j)) continue;
#if DSO_HAS_FRESHNESS
        if (!DSO_RESILIENT) consider(&self->freshest, b, older(claimed, delay), z);
#endif
#if DSO_HAS_RESILIENT
        /* Line 4: nothing can be older than the run. */
        if (DSO_RESILIENT && claimed <= k - delay) admit(self, b, sender, older(claimed, delay), z);
#endif
    }
    return DSO_OK;
}

dso_status dso_step(dso_observer *self, const dso_real *y, const dso_real *u) {
    const int is_spoilt = y && !all_finite(y, dso_nodes[self->node].outputs);
    dso_real next[DSO_MAX_STATES];
    if (is_spoilt) y = NULL;
#if DSO_HAS_FRESHNESS
    if (!DSO_RESILIENT) freshness_step(self, next, y, u);
#endif
#if DSO_HAS_RESILIENT
    if (DSO_RESILIENT) resilient_step(self, next, y, u);
#endif
    copy(self->own.z, next, 0, DSO_STATES);
    remember_input(self, u);
    begin_step(self);
    return is_spoilt ? DSO_NOT_FINITE : DSO_OK;
}

void dso_estimate(const dso_observer *self, dso_real *x) {
    for (int i = 0; i < DSO_STATES; i++) x[i] = dot(dso_T[i], self->own.z, 0, DSO_STATES);
}

/* ---- Bytes ---- */

typedef union { float value; uint32_t bits; } Single;
typedef union { double value; uint64_t bits; } Double;

static uint8_t *put_word(uint8_t *at, uint32_t word) {
    for (int i = 0; i < 4; i++) at[i] = (uint8_t)(word >> 8 * i);
    return at + 4;
}

static uint32_t word_at(const uint8_t *at) {
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static uint8_t *put_real(uint8_t *at, dso_real value) {
    if (DSO_REAL_BYTES == 4) {
        Single number = {(float)value};
        return put_word(at, number.bits);
    }
    Double number = {(double)value};
    return put_word(put_word(at, (uint32_t)number.bits), (uint32_t)(number.bits >> 32));
}

static dso_real real_at(const uint8_t *at) {
    if (DSO_REAL_BYTES == 4) {
        Single number = {.bits = word_at(at)};
        return (dso_real)number.value;
    }
    Double number = {.bits = word_at(at) | (uint64_t)word_at(at + 4) << 32};
    return (dso_real)number.value;
}

static size_t message_length(void) {
    return 4 + 4 * (size_t)DSO_SUBSTATES + DSO_REAL_BYTES * (size_t)DSO_STATES;
}

size_t dso_pack(const dso_message *message, uint8_t *bytes) {
    bytes = put_word(bytes, message->sent);
    for (int j = 0; j < DSO_SUBSTATES; j++) bytes = put_word(bytes, message->belief.age[j]);
    for (int i = 0; i < DSO_STATES; i++) bytes = put_real(bytes, message->belief.z[i]);
    return message_length();
}

dso_status dso_unpack(dso_message *message, const uint8_t *bytes, size_t length) {
    if (length != message_length()) return DSO_BAD_LENGTH;
    message->sent = word_at(bytes);
    bytes += 4;
    for (int j = 0; j < DSO_SUBSTATES; j++, bytes += 4) message->belief.age[j] = word_at(bytes);
    for (int i = 0; i < DSO_STATES; i++, bytes += DSO_REAL_BYTES)
        message->belief.z[i] = real_at(bytes);
    return DSO_OK;
}

/* Speaks the node protocol of `verified-dso check` for the functions of dso.h.
 *
 *     cc -O2 -o observer dso.c harness.c
 *     verified-dso check --scenario scenario.toml -- ./observer
 *
 * It is for tests, and stays off the chip. To check code of your own, link that in place of dso.c.
 * The harness reads no field of a dso_observer but `local`, so the others are yours to change.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SUPPORTS \
    "[\"vector\", \"open-loop\", \"input\", \"missing\", \"reboots\", \"delays\", \"repeats\", " \
    "\"plant\"]"

static void require(int condition, const char *message) {
    if (condition) return;
    fprintf(stderr, "harness: %s\n", message);
    exit(1);
}

static void *resized(void *memory, size_t bytes) {
    memory = realloc(memory, bytes);
    require(memory != NULL, "out of memory");
    return memory;
}

/* ---- Just enough JSON. A value is a pointer to its first character. ---- */

typedef const char *Json;

#define BLANK " \t\r\n"

static Json end_of(Json at) {
    int depth = 0;
    if (!strchr("\"[{", *at)) return at + strcspn(at, ",]}" BLANK);
    do {
        if (*at == '"')
            for (at++; *at && *at != '"'; at++) at += *at == '\\' && at[1];
        require(*at, "a message is cut short");
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        at++;
    } while (depth);
    return at;
}

/* The items of a list, or the keys and values of an object in turn. NULL after the last. */
static Json item_at(Json at) {
    at += strspn(at, ",:" BLANK);
    require(*at, "a message is cut short");
    return *at == ']' || *at == '}' ? NULL : at;
}

static Json first_item(Json container) {
    require(*container == '[' || *container == '{', "expected a list or an object");
    return item_at(container + 1);
}

static Json next_item(Json item) { return item_at(end_of(item)); }

#define EACH_ITEM(item, list) (Json item = first_item(list); item; item = next_item(item))

static int count_items(Json list) {
    int count = 0;
    for EACH_ITEM(item, list) count++;
    return count;
}

static int is_null(Json value) { return *value == 'n'; }

/* Both are strings, with their quotes. */
static int is_same(Json value, Json text) {
    return !strncmp(value, text, (size_t)(end_of(text) - text));
}

static Json find_quoted(Json object, Json key) {
    for (Json name = first_item(object); name; name = next_item(name)) {
        Json value = next_item(name);
        require(value != NULL, "a key has no value");
        if (is_same(name, key)) return value;
        name = value;
    }
    return NULL;
}

static Json get_quoted(Json object, Json key) {
    Json value = find_quoted(object, key);
    if (value) return value;
    fprintf(stderr, "harness: expected the key %.*s\n", (int)(end_of(key) - key), key);
    exit(1);
}

#define find(object, key) find_quoted(object, "\"" key "\"")
#define get(object, key) get_quoted(object, "\"" key "\"")
#define is_text(value, text) is_same(value, "\"" text "\"")

/* strtod also reads "NaN", "Infinity" and "-Infinity", once past the quote. */
static double number(Json value) { return strtod(value + (*value == '"'), NULL); }

static int is_whole(double value, double most) {
    return value >= 0 && value <= most && value == (double)(uint64_t)value;
}

/* 0 for a key that is left out. */
static uint64_t whole(Json value, double most, const char *complaint) {
    if (!value) return 0;
    require(is_whole(number(value), most), complaint);
    return (uint64_t)number(value);
}

static dso_real *read_vector(Json list, dso_real *values, int length) {
    int count = 0;
    for EACH_ITEM(item, list) {
        require(count < length, "a vector is longer than the design has it");
        values[count++] = (dso_real)number(item);
    }
    require(count == length, "a vector is shorter than the design has it");
    return values;
}

static void print_vector(const char *key, const dso_real *values, int length) {
    printf(", \"%s\": [", key);
    for (int i = 0; i < length; i++) {
        double value = (double)values[i];
        if (i) printf(", ");
        if (value - value == 0) printf("%.17g", value);
        else printf("\"%s\"", value > 0 ? "Infinity" : value < 0 ? "-Infinity" : "NaN");
    }
    printf("]");
}

/* ---- The design ---- */

static char *setup; /* the latest init, which a reboot goes back to */
static Json names[DSO_MAX_NODES];

static int node_named(Json name) {
    int node = 0;
    while (node < DSO_NODES && !is_same(name, names[node])) node++;
    require(node < DSO_NODES, "an unknown node");
    return node;
}

/* What init says of a source's own observer in vector Algorithm 2. */
static Json own_observer(int node) {
    Json observers = find(setup, "observers");
    return observers ? find_quoted(observers, names[node]) : NULL;
}

static void read_names(void) {
    int node = 0;
    for EACH_ITEM(name, get(setup, "nodes")) names[node++] = name;
}

#ifndef DSO_ANY_DESIGN

/* The matrices in init are not read, so `check` tests the very numbers of design.h. */
static void read_design(void) {
    require(count_items(get(setup, "nodes")) == DSO_NODES &&
                count_items(get(setup, "A")) == DSO_STATES &&
                count_items(get(setup, "substates")) == DSO_SUBSTATES &&
                is_text(get(setup, "algorithm"), "resilient") == DSO_RESILIENT,
            "this program was built for another design; give `check` its --scenario");
    read_names();
}

#else

int DSO_RESILIENT, DSO_FAULTS, DSO_REFRESH, DSO_NODES, DSO_STATES, DSO_SUBSTATES, DSO_INPUTS;
uint32_t DSO_AGE_CAP;
dso_real dso_T[DSO_MAX_STATES][DSO_MAX_STATES], dso_A[DSO_MAX_STATES][DSO_MAX_STATES];
dso_real dso_B[DSO_MAX_STATES][DSO_MAX_INPUTS], dso_initial[DSO_MAX_NODES][DSO_MAX_STATES];
int dso_sizes[DSO_MAX_SUBSTATES], dso_sources[DSO_MAX_SUBSTATES][DSO_MAX_NODES];
int dso_offsets[DSO_MAX_SUBSTATES][DSO_MAX_NODES];
dso_node dso_nodes[DSO_MAX_NODES];

static int count_within(Json list, int most, const char *complaint) {
    int count = list ? count_items(list) : 0;
    require(count <= most, complaint);
    return count;
}

/* Row after row, in memory that takes the place of `old`. Zeros where `rows` is left out. */
static const dso_real *read_matrix(const dso_real *old, Json rows, int height, int width) {
    size_t bytes = sizeof(dso_real) * (size_t)(height * width + 1);
    dso_real *matrix = memset(resized((void *)old, bytes), 0, bytes), *at = matrix;
    if (!rows) return matrix;
    require(count_items(rows) == height, "a matrix has the wrong number of rows");
    for EACH_ITEM(row, rows) at = read_vector(row, at, width) + width;
    return matrix;
}

static void read_plant(void) {
    Json A = get(setup, "A"), B = find(setup, "B"), T = find(setup, "T");
    int i = 0;
    DSO_STATES = count_within(A, DSO_MAX_STATES, "raise DSO_MAX_STATES");
    DSO_INPUTS = count_within(B ? first_item(B) : NULL, DSO_MAX_INPUTS, "raise DSO_MAX_INPUTS");
    require(!B || count_items(B) == DSO_STATES, "B has the wrong number of rows");
    require(!T || count_items(T) == DSO_STATES, "T has the wrong number of rows");
    for EACH_ITEM(row, A) read_vector(row, dso_A[i++], DSO_STATES);
    i = 0;
    if (B) for EACH_ITEM(row, B) read_vector(row, dso_B[i++], DSO_INPUTS);
    i = 0;
    if (T) for EACH_ITEM(row, T) read_vector(row, dso_T[i++], DSO_STATES);
}

static void read_substates(void) {
    int j = 0, left = DSO_STATES;
    DSO_SUBSTATES = count_within(get(setup, "substates"), DSO_STATES, "too many sub-states");
    for EACH_ITEM(part, get(setup, "substates")) {
        left -= dso_sizes[j] = (int)whole(get(part, "size"), left, "a sub-state is too large");
        for (int node = 0; node < DSO_NODES; node++)
            dso_sources[j][node] = dso_offsets[j][node] = 0;
        if (DSO_RESILIENT)
            for EACH_ITEM(name, get(part, "sources")) dso_sources[j][node_named(name)] = 1;
        else
            dso_sources[j][node_named(get(part, "source"))] = 1;
        j++;
    }
}

static void read_sensor(int node) {
    dso_node *own = &dso_nodes[node];
    Json C = get_quoted(get(setup, "C"), names[node]);
    Json L = find_quoted(get(setup, "L"), names[node]), observer = own_observer(node);
    int outputs = own->outputs = count_within(C, DSO_MAX_OUTPUTS, "raise DSO_MAX_OUTPUTS");
    int size = own->tracked = count_within(L, DSO_STATES, "L has too many rows"), j = 0;
    own->C = read_matrix(own->C, C, outputs, DSO_STATES);
    own->L = read_matrix(own->L, L, size, outputs);
    if (!DSO_RESILIENT || !L) return;
    /* On a scalar plant, a source's own observer is on the whole state. */
    Json matrices = observer ? observer : setup;
    own->localA = read_matrix(own->localA, get(matrices, "A"), size, size);
    own->localB = read_matrix(own->localB, find(matrices, "B"), size, DSO_INPUTS);
    own->localC = read_matrix(own->localC, observer ? get(observer, "C") : C, outputs, size);
    own->view = read_matrix(own->view, observer ? NULL : "[[1]]", size, DSO_STATES);
    if (!observer) return;
    require(count_items(get(observer, "offsets")) == DSO_SUBSTATES, "offsets has a wrong length");
    for EACH_ITEM(offset, get(observer, "offsets")) {
        if (!is_null(offset))
            dso_offsets[j][node] = (int)whole(offset, size - dso_sizes[j], "a bad offset");
        j++;
    }
}

static void read_design(void) {
    Json cap = find(setup, "age_cap"), refresh = find(setup, "refresh");
    DSO_RESILIENT = is_text(get(setup, "algorithm"), "resilient");
    DSO_REFRESH = refresh && *refresh == 't';
    DSO_FAULTS = (int)whole(get(setup, "faults"), DSO_MAX_FAULTS, "raise DSO_MAX_FAULTS");
    DSO_AGE_CAP = cap && number(cap) < DSO_OMEGA ? (uint32_t)number(cap) : DSO_OMEGA - 1;
    DSO_NODES = count_within(get(setup, "nodes"), DSO_MAX_NODES, "raise DSO_MAX_NODES");
    read_names();
    read_plant();
    read_substates();
    for (int node = 0; node < DSO_NODES; node++) read_sensor(node);
}

#endif

/* ---- The protocol ---- */

static dso_observer observers[DSO_MAX_NODES];

static void restart(int node) {
    dso_real z[DSO_MAX_STATES], local[DSO_MAX_STATES];
    Json own = own_observer(node);
    read_vector(get_quoted(get(setup, "estimates"), names[node]), z, DSO_STATES);
    if (own) read_vector(get(own, "local"), local, dso_nodes[node].tracked);
    dso_restart(&observers[node], z, own ? local : NULL);
}

static void init(Json request) {
    setup = strcpy(resized(setup, strlen(request) + 1), request);
    read_design();
    whole(find(setup, "max_delay"), DSO_MAX_DELAY, "this run has longer delays than DSO_MAX_DELAY");
    for (int node = 0; node < DSO_NODES; node++) {
        require(dso_start(&observers[node], node) == DSO_OK, "dso_start refused a node");
        restart(node);
    }
    puts("{\"ready\": true, \"supports\": " SUPPORTS "}");
}

/* Every report goes through its bytes, so packing is checked too. */
static void deliver(dso_observer *observer, dso_time k, Json report) {
    dso_message said, received;
    uint8_t bytes[DSO_MESSAGE_BYTES];
    int j = 0;
    said.sent = (uint32_t)(k - whole(find(report, "delay"), DSO_OMEGA, "a bad delay"));
    require(count_items(get(report, "ages")) == DSO_SUBSTATES, "ages has the wrong length");
    /* A liar's age may be one that no bytes can hold. It counts as none. */
    for EACH_ITEM(age, get(report, "ages"))
        said.belief.age[j++] =
            !is_null(age) && is_whole(number(age), DSO_OMEGA) ? (dso_age)number(age) : DSO_OMEGA;
    read_vector(get(report, "estimate"), said.belief.z, DSO_STATES);
    if (dso_unpack(&received, bytes, dso_pack(&said, bytes)) == DSO_OK)
        dso_hear(observer, k, node_named(get(report, "from")), &received);
}

static void reply(int node, dso_time k) {
    dso_message message;
    dso_real x[DSO_MAX_STATES];
    dso_say(&observers[node], k, &message);
    require(message.sent == (uint32_t)k, "dso_say stamped its message with another step");
    dso_estimate(&observers[node], x);
    printf("{\"ages\": [");
    for (int j = 0; j < DSO_SUBSTATES; j++) {
        if (j) printf(", ");
        if (message.belief.age[j] == DSO_OMEGA) printf("null");
        else printf("%lu", (unsigned long)message.belief.age[j]);
    }
    printf("]");
    print_vector("estimate", message.belief.z, DSO_STATES);
    print_vector("xhat", x, DSO_STATES);
#if DSO_HAS_RESILIENT
    if (DSO_RESILIENT) print_vector("local", observers[node].local, dso_nodes[node].tracked);
#endif
    puts("}");
}

static void step(Json request) {
    const int node = node_named(get(request, "node"));
    const dso_time k = whole(get(request, "k"), 1e18, "k is no step");
    Json measured = get(request, "y"), input = find(request, "u");
    dso_real y[DSO_ROOM(DSO_MAX_OUTPUTS)], u[DSO_ROOM(DSO_MAX_INPUTS)];
    for EACH_ITEM(report, get(request, "inbox")) deliver(&observers[node], k, report);
    dso_step(&observers[node],
             is_null(measured) ? NULL : read_vector(measured, y, dso_nodes[node].outputs),
             input ? read_vector(input, u, DSO_INPUTS) : NULL);
    reply(node, k + 1);
}

/* NULL at the end of the input. */
static Json read_line(void) {
    static char *line;
    static size_t capacity;
    size_t length = 0;
    do {
        if (capacity - length < 2) line = resized(line, capacity = 2 * capacity + 4096);
        if (!fgets(line + length, (int)(capacity - length), stdin)) return length ? line : NULL;
        length += strlen(line + length);
    } while (!length || line[length - 1] != '\n');
    return line;
}

int main(void) {
    for (Json request; (request = read_line()) != NULL; fflush(stdout)) {
        request += strspn(request, BLANK);
        if (!*request) continue;
        Json type = get(request, "type");
        require(setup || is_text(type, "init"), "init comes first");
        if (is_text(type, "init")) {
            init(request);
        } else if (is_text(type, "reboot")) {
            restart(node_named(get(request, "node")));
            puts("{\"ready\": true}");
        } else {
            require(is_text(type, "step"), "an unknown type of message");
            step(request);
        }
    }
    return 0;
}
