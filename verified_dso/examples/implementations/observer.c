/* Algorithm 1 and scalar Algorithm 2 in C, as a program that speaks the node protocol.
 *
 *   cc -O2 -o observer observer.c -lm
 *   verified-dso check --algorithm freshness -- ./observer
 *   verified-dso check --algorithm resilient -- ./observer
 *
 * For single precision, build with -DREAL=float and check with --precision float32.
 *
 * To compile one design in, as firmware would, and check that it is the scenario's:
 *
 *   verified-dso design scenario.toml --export design.h
 *   cc -O2 -DDESIGN='"design.h"' -o observer observer.c -lm
 *   verified-dso check --scenario scenario.toml -- ./observer
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

#ifndef REAL
#define REAL double
#endif
typedef REAL real;

#ifdef DESIGN
#define DSO_REAL REAL
#include DESIGN
#if DSO_RESILIENT && DSO_STATES > 1
#error "this example has Algorithm 2 only for a plant with one state"
#endif
enum { MAX_NODES = DSO_NODES, MAX_STATES = DSO_STATES, MAX_OUTPUTS = DSO_MAX_OUTPUTS + 1 };
#else
enum { MAX_NODES = 128, MAX_STATES = 48, MAX_OUTPUTS = 16 };
#endif
enum { MAX_NAME = 128, OMEGA = -1 };

typedef struct {
    long age[MAX_STATES]; /* one for each sub-state */
    real z[MAX_STATES];
} State;

typedef struct { int sender; State state; } Report;
typedef struct { int sender; long age, stamp; real value; } Entry;

typedef struct {
    char name[MAX_NAME];
    State state;
    int is_source, outputs, listed;
    real C[MAX_OUTPUTS][MAX_STATES], L[MAX_STATES][MAX_OUTPUTS];
    Entry list[MAX_NODES];
} Node;

static int resilient, refresh, faults, n, node_count, substates;
static int source[MAX_STATES], start[MAX_STATES + 1];
static real A[MAX_STATES][MAX_STATES];
static Node nodes[MAX_NODES];

/* ---- Algorithm 1 ---- */

/* Row i of sub-state j at its source: (A - LC) z + L y. */
static real source_row(const Node *node, int j, int i, const real *y) {
    const real *L = node->L[i - start[j]];
    real sum = 0;
    for (int c = 0; c < start[j + 1]; c++) {
        real entry = A[i][c];
        for (int p = 0; p < node->outputs; p++) entry -= L[p] * node->C[p][c];
        sum += entry * node->state.z[c];
    }
    for (int p = 0; p < node->outputs; p++) sum += L[p] * y[p];
    return sum;
}

/* Row i of A, on the node's own estimates before `first` and the adopted ones from there. */
static real predicted_row(int i, int first, int end, const State *own, const State *adopted) {
    real sum = 0;
    for (int c = 0; c < end; c++) sum += A[i][c] * (c < first ? own : adopted)->z[c];
    return sum;
}

static void freshness_step(Node *node, const real *y, const Report *inbox, int heard) {
    const State *own = &node->state;
    State next = *own;
    for (int j = 0; j < substates; j++) {
        if (node == &nodes[source[j]]) {
            for (int i = start[j]; i < start[j + 1]; i++) next.z[i] = source_row(node, j, i, y);
            continue;
        }
        const State *best = own;
        for (int r = 0; r < heard; r++) {
            long age = inbox[r].state.age[j];
            if (age != OMEGA && (best->age[j] == OMEGA || age < best->age[j]))
                best = &inbox[r].state;
        }
        next.age[j] = best->age[j] == OMEGA ? OMEGA : best->age[j] + 1;
        for (int i = start[j]; i < start[j + 1]; i++)
            next.z[i] = predicted_row(i, start[j], start[j + 1], own, best);
    }
    /* What no sensor observes runs open loop. */
    for (int i = start[substates]; i < n; i++) next.z[i] = predicted_row(i, 0, n, own, own);
    node->state = next;
}

/* ---- Algorithm 2 ---- */

static int by_age(const void *a, const void *b) {
    long left = ((const Entry *)a)->age, right = ((const Entry *)b)->age;
    return (left > right) - (left < right);
}

/* NaN goes last, so that it is trimmed like any other extreme. */
static int by_value(const void *a, const void *b) {
    real left = *(const real *)a, right = *(const real *)b;
    if (isnan(left) || isnan(right)) return !!isnan(left) - !!isnan(right);
    return (left > right) - (left < right);
}

static void update_list(Node *node, long k, const Report *inbox, int heard) {
    /* In Case 1, what is listed stays as it is. */
    int frozen = node->state.age[0] == OMEGA && !refresh ? node->listed : 0;
    for (int r = 0; r < heard; r++) {
        Entry offer = {inbox[r].sender, inbox[r].state.age[0], k, inbox[r].state.z[0]};
        if (offer.age == OMEGA || !isfinite(offer.value)) continue;
        int place = 0;
        while (place < node->listed && node->list[place].sender != offer.sender) place++;
        if (place == node->listed)
            node->list[node->listed++] = offer;
        else if (place >= frozen && offer.age < node->list[place].age)
            node->list[place] = offer;
    }
    qsort(node->list + frozen, (size_t)(node->listed - frozen), sizeof(Entry), by_age);
    if (node->listed > 2 * faults + 1) node->listed = 2 * faults + 1;
}

static void resilient_step(Node *node, long k, const real *y, const Report *inbox, int heard) {
    real a = A[0][0], x = node->state.z[0], values[MAX_NODES];
    long oldest = 0;
    if (node->is_source) {
        node->state.z[0] = source_row(node, 0, 0, y);
        return;
    }
    update_list(node, k, inbox, heard);
    for (int l = 0; l < node->listed; l++) {
        Entry *entry = &node->list[l];
        values[l] = pow(a, (real)(k - entry->stamp)) * entry->value;
        if (++entry->age > oldest) oldest = entry->age;
    }
    if (node->listed == 2 * faults + 1) {
        qsort(values, (size_t)node->listed, sizeof(real), by_value);
        x = values[faults];
        node->state.age[0] = oldest;
    }
    node->state.z[0] = a * x;
}

/* ---- Just enough JSON. A value is a pointer to its first character. ---- */

typedef const char *Json;

static void require(int condition, const char *message) {
    if (condition) return;
    fprintf(stderr, "observer: %s\n", message);
    exit(1);
}

static Json end_of(Json at) {
    int depth = 0;
    if (!strchr("\"[{", *at)) return at + strcspn(at, ",]} \n");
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
    at += strspn(at, ",: ");
    return *at == ']' || *at == '}' ? NULL : at;
}
static Json first(Json container) { return item_at(container + 1); }
static Json next(Json item) { return item_at(end_of(item)); }

static int is_text(Json value, const char *text) {
    size_t length = strlen(text);
    return end_of(value) == value + length + 2 && !strncmp(value + 1, text, length);
}

static Json find(Json object, const char *key) {
    for (Json name = first(object); name; name = next(next(name)))
        if (is_text(name, key)) return next(name);
    return NULL;
}

static Json get(Json object, const char *key) {
    Json value = find(object, key);
    require(value != NULL, "a key is missing");
    return value;
}

/* strtod also reads "NaN", "Infinity" and "-Infinity", once past the quote. */
static double number(Json value) { return strtod(value + (*value == '"'), NULL); }

static int read_numbers(Json list, real *values, int most) {
    int count = 0;
    for (Json item = first(list); item; item = next(item)) {
        require(count < most, "raise MAX_STATES or MAX_OUTPUTS");
        values[count++] = (real)number(item);
    }
    return count;
}

/* ---- The protocol ---- */

static int node_named(Json name) {
    int i = 0;
    while (i < node_count && !is_text(name, nodes[i].name)) i++;
    require(i < node_count, "an unknown node");
    return i;
}

#ifdef DESIGN
/* Of the message, only the nodes' names and initial estimates are used. */
static void read_design(Json message) {
    (void)message;
    require(node_count == DSO_NODES, "this program was built for another design");
    resilient = DSO_RESILIENT, refresh = DSO_REFRESH, faults = DSO_FAULTS;
    n = DSO_STATES, substates = DSO_SUBSTATES;
    memcpy(A, dso_A, sizeof A);
    for (int i = 0; i < DSO_NODES; i++) {
        const dso_node *own = &dso_nodes[i];
        nodes[i].outputs = own->outputs;
        nodes[i].is_source = own->L != NULL;
        for (int p = 0; p < own->outputs; p++) {
            for (int c = 0; c < n; c++) nodes[i].C[p][c] = own->C[p * n + c];
            for (int r = 0; r < own->tracked; r++) nodes[i].L[r][p] = own->L[r * own->outputs + p];
        }
    }
#if DSO_SUBSTATES
    for (int j = 0; j < DSO_SUBSTATES; j++) {
        start[j + 1] = start[j] + dso_sizes[j];
        for (int i = 0; i < DSO_NODES; i++)
            if (dso_sources[j][i]) source[j] = i;
    }
#endif
}
#else
static void read_sensor(Json message, Node *node) {
    Json gain = find(get(message, "L"), node->name);
    int row = 0;
    for (Json C = first(get(get(message, "C"), node->name)); C; C = next(C)) {
        require(node->outputs < MAX_OUTPUTS, "raise MAX_OUTPUTS");
        read_numbers(C, node->C[node->outputs++], MAX_STATES);
    }
    node->is_source = gain != NULL;
    for (Json L = gain ? first(gain) : NULL; L; L = next(L))
        read_numbers(L, node->L[row++], MAX_OUTPUTS);
}

static void read_design(Json message) {
    resilient = is_text(get(message, "algorithm"), "resilient");
    refresh = find(message, "refresh") != NULL;
    faults = (int)number(get(message, "faults"));
    n = substates = 0;
    for (Json row = first(get(message, "A")); row; row = next(row))
        read_numbers(row, A[n++], MAX_STATES);
    for (int i = 0; i < node_count; i++) read_sensor(message, &nodes[i]);
    for (Json part = first(get(message, "substates")); part; part = next(part)) {
        int j = substates++;
        start[j + 1] = start[j] + (int)number(get(part, "size"));
        if (!resilient) source[j] = node_named(get(part, "source"));
    }
}
#endif

static void init(Json message) {
    node_count = 0;
    for (Json name = first(get(message, "nodes")); name; name = next(name)) {
        size_t length = (size_t)(end_of(name) - name) - 2;
        require(node_count < MAX_NODES && length < MAX_NAME, "raise MAX_NODES or MAX_NAME");
        Node *node = memset(&nodes[node_count++], 0, sizeof(Node));
        memcpy(node->name, name + 1, length);
        read_numbers(get(get(message, "estimates"), node->name), node->state.z, MAX_STATES);
    }
    read_design(message);
    for (int j = 0; j < substates; j++)
        for (int i = 0; i < node_count; i++)
            nodes[i].state.age[j] = (resilient ? nodes[i].is_source : i == source[j]) ? 0 : OMEGA;
    puts(resilient ? "{\"ready\": true}" : "{\"ready\": true, \"supports\": [\"open-loop\"]}");
}

/* Anything but an integer in 0..k counts as ω. */
static long read_age(Json value, long k) {
    double age = number(value);
    return *value != 'n' && age >= 0 && age <= (double)k && age == floor(age) ? (long)age : OMEGA;
}

static void reply(const State *state) {
    printf("{\"ages\": [");
    for (int j = 0; j < substates; j++) {
        if (j) printf(", ");
        if (state->age[j] == OMEGA) printf("null");
        else printf("%ld", state->age[j]);
    }
    printf("], \"estimate\": [");
    for (int i = 0; i < n; i++) {
        double z = state->z[i];
        if (i) printf(", ");
        if (isfinite(z)) printf("%.17g", z);
        else printf("\"%s\"", isnan(z) ? "NaN" : z > 0 ? "Infinity" : "-Infinity");
    }
    puts("]}");
}

static void step(Json message) {
    static Report inbox[MAX_NODES];
    Node *node = &nodes[node_named(get(message, "node"))];
    long k = (long)number(get(message, "k"));
    real y[MAX_OUTPUTS];
    int heard = 0;
    read_numbers(get(message, "y"), y, MAX_OUTPUTS);
    for (Json said = first(get(message, "inbox")); said; said = next(said)) {
        Report *report = &inbox[heard++];
        int j = 0;
        report->sender = node_named(get(said, "from"));
        for (Json age = first(get(said, "ages")); age; age = next(age))
            report->state.age[j++] = read_age(age, k);
        read_numbers(get(said, "estimate"), report->state.z, MAX_STATES);
    }
    if (resilient) resilient_step(node, k, y, inbox, heard);
    else freshness_step(node, y, inbox, heard);
    reply(&node->state);
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        if (is_text(get(line, "type"), "init")) init(line);
        else step(line);
        fflush(stdout);
    }
    free(line);
    return 0;
}
