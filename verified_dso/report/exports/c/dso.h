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
