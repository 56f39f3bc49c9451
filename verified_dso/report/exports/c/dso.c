/* The observers of Mitra, Richards, Bagchi and Sundaram, "Distributed State Estimation over
 * Time-Varying Graphs: Exploiting the Age-of-Information". Line numbers are those of its listings.
 *
 * No index comes from a message's bytes, and its time stamp bounds a loop only after a test.
 */
#include "dso.h"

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
