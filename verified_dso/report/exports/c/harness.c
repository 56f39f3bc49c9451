/* Speaks the node protocol of `verified-dso check` for the functions of dso.h.
 *
 *     cc -O2 -o observer dso.c harness.c
 *     verified-dso check --scenario scenario.toml -- ./observer
 *
 * It is for tests, and stays off the chip. To check code of your own, link that in place of dso.c.
 * The harness reads no field of a dso_observer but `local`, so the others are yours to change.
 */
#include "dso.h"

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
