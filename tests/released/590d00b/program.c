/* Uses every function, constant and field that the header beside it added. It exits with 0 if all is well. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lde.h"

#define CHECK(condition)                                                           \
    do {                                                                           \
        if (!(condition)) {                                                        \
            printf("line %d: %s (%s)\n", __LINE__, #condition, lde_message());     \
            exit(1);                                                               \
        }                                                                          \
    } while (0)

static int near(double found, double expected) { return fabs(found / expected - 1) < 1e-9; }

static int covers(LdeValue found, double truth) { return fabs(found.value - truth) <= 2 * found.error; }

static int count_calls(double fraction, void *calls) { return ++*(int *)calls < 0 || fraction > 1; }

static int give_up(double fraction, void *context) { return fraction >= 0 && context == NULL; }

/* One field of one row of a calculation. */
static double number(const LdeEvaluator *of, int calculation, const LdeRequest *request, size_t row, const char *name) {
    LdeTable *table;
    double value;
    CHECK(lde_run(of, calculation, request, &table) == LDE_OK && row < lde_rows(table));
    CHECK(lde_get(table, row, name, &value) == LDE_OK && strcmp(lde_field(table, 0), "model") == 0);
    lde_table_free(table);
    return value;
}

static int has_text(const LdeEvaluator *of, int calculation, const LdeRequest *request, size_t row, const char *name, const char *part) {
    LdeTable *table;
    const char *text;
    CHECK(lde_run(of, calculation, request, &table) == LDE_OK && lde_get_text(table, row, name, &text) == LDE_OK);
    const int found = strstr(text, part) != NULL;
    lde_table_free(table);
    return found;
}

static void estimates(void) {
    /* The library must not write past the structures that this header declares. */
    struct { LdeEstimate found; double fence; } out = {.fence = 7};
    LdeEvaluator *chain, *cubic;
    int calls = 0;
    const double weak[2] = {0.3, 0}, t = tanh(0.3);
    double potential, source;
    CHECK(lde_open("ising", NULL, 1, 12, LDE_NO_CACHE, NULL, count_calls, &calls, &chain) == LDE_OK && calls > 0);
    CHECK(lde_estimate(chain, weak, 2, &out.found) == LDE_OK && out.fence == 7);
    CHECK(covers(out.found.f, -log(2 * cosh(0.3))) && covers(out.found.phi, 0) && covers(out.found.chi, exp(0.6)));
    CHECK(covers(out.found.energy, -t) && covers(out.found.specific_heat, 0.09 * (1 - t * t)));
    CHECK(out.found.phase == LDE_SYMMETRIC && out.found.warnings == 0);
    CHECK(lde_potential(chain, (double[]){0, 0}, 2, 0.5, &potential, &source) == LDE_OK);
    CHECK(near(source, -atanh(0.5)) && near(potential, 0.75 * log(0.75) + 0.25 * log(0.25)));
    lde_free(chain);

    const double points[3][2] = {{0.6, 0}, {0.1, 0.5}, {-0.6, 0}};
    const int phases[3] = {LDE_ORDERED, LDE_POLARISED, LDE_ANTIFERROMAGNETIC};
    CHECK(lde_open("ising", "cubic", 0, 9, LDE_CACHE, NULL, NULL, NULL, &cubic) == LDE_OK);
    for (int n = 0; n < 3; n++) {
        CHECK(lde_estimate(cubic, points[n], 2, &out.found) == LDE_OK);
        CHECK(out.found.phase == phases[n] && out.found.phase != LDE_UNDECIDED);
    }
    lde_free(cubic);
}

static void requests(void) {
    LdeEvaluator *ising, *spin1;
    LdeRequest *request;
    LdeTable *table;
    const double kappas[2] = {0.1, 0.23}, m = 0.5;
    CHECK(lde_new("ising", NULL, 3, 7, &ising) == LDE_OK && lde_request_new(&request) == LDE_OK);
    CHECK(near(number(ising, LDE_CRITICAL, NULL, 0, "kappa_c"), 413525.0 / 1936034));
    CHECK(number(ising, LDE_SERIES_LNZ, NULL, 2, "coefficient") == 1.5 && number(ising, LDE_SERIES_CHI, NULL, 2, "coefficient") == 30);
    CHECK(number(ising, LDE_SERIES_CHI4, NULL, 0, "coefficient") == -2 && number(ising, LDE_SERIES_MU2, NULL, 2, "coefficient") == 72);
    CHECK(lde_precision(request, 256, 20) == LDE_OK && lde_window(request, 1e-15) == LDE_OK);
    CHECK(fabs(number(ising, LDE_EXPONENTS, request, 0, "beta") - 0.5) < 1e-9);

    CHECK(lde_set_values(request, "kappa", kappas, 2) == LDE_OK && lde_vary(request, "j") == LDE_OK);
    CHECK(lde_scheme(request, LDE_GLOBAL, 0) == LDE_OK && lde_bounds(request, "j", -1, 1) == LDE_OK);
    CHECK(lde_epsilon(request, 1e-12) == LDE_OK);
    CHECK(has_text(ising, LDE_SOLVE, request, 1, "phi", "0.57898204849714263414"));
    CHECK(near(number(ising, LDE_SOLVE, request, 1, "phi_fd"), 0.578982048497143));
    CHECK(lde_on_progress(request, give_up, NULL) == LDE_OK && lde_set(request, "kappa", 0.2) == LDE_OK);
    CHECK(lde_open("ising", "fcc", 0, 14, LDE_NO_CACHE, NULL, give_up, NULL, &spin1) == LDE_CANCELLED && spin1 == NULL);
    lde_request_free(request);

    CHECK(lde_request_new(&request) == LDE_OK && lde_set_text(request, "kappa", "23/100") == LDE_OK);
    CHECK(has_text(ising, LDE_STATIONARY, request, 0, "kind", "m") && has_text(ising, LDE_ESTIMATE, request, 0, "phase", "ed"));
    CHECK(lde_fields(request, &m, 1) == LDE_OK && number(ising, LDE_POTENTIAL, request, 0, "m") == m);
    CHECK(lde_set(request, "source", 0.01) == LDE_OK && lde_set(request, "j", 0.4) == LDE_OK);
    CHECK(near(number(ising, LDE_EVAL, request, 0, "f"), -0.793472930799635) && number(ising, LDE_EVAL_BY_ORDER, request, 7, "n") == 7);
    CHECK(lde_run(ising, -1, request, &table) == LDE_BAD_INPUT && table == NULL);
    lde_request_free(request);
    lde_free(ising);

    CHECK(lde_new("spin1", NULL, 3, 1, &spin1) == LDE_OK && has_text(spin1, LDE_CRITICAL_IN_D, NULL, 0, "exact", "1/d"));
    CHECK(has_text(spin1, LDE_CRITICAL_IN_ALPHA, NULL, 0, "exact", "alpha") && has_text(spin1, LDE_CRITICAL_IN_BOTH, NULL, 0, "exact", "d"));
    lde_free(spin1);
}

static void extrapolations(void) {
    /* 1/(1 - 2x)^2 */
    const char *const chi[12] = {"1", "4", "12", "32", "80", "192", "448", "1024", "2304", "5120", "11264", "24576"};
    LdeRequest *request;
    LdeTable *table;
    double value;
    CHECK(lde_request_new(&request) == LDE_OK && lde_bias(request, 0.5, 0) == LDE_OK);
    CHECK(lde_extrapolate_series(chi, NULL, 12, LDE_EXTRAPOLATE, request, &table) == LDE_OK);
    CHECK(lde_get(table, 0, "gamma", &value) == LDE_OK && near(value, 2));
    lde_table_free(table);
    CHECK(lde_extrapolate_series(chi, NULL, 12, LDE_EXTRAPOLATE_SEQUENCE, NULL, &table) == LDE_OK && lde_rows(table) == 11);
    lde_table_free(table);
    CHECK(lde_extrapolate_files("even.txt", NULL, LDE_EXTRAPOLATE_METHODS, NULL, &table) == LDE_OK && lde_rows(table) > 1);
    lde_table_free(table);
    lde_request_free(request);
}

static void vectors_and_time(void) {
    LdeEvaluator *stored, *plain, *warm;
    LdeRequest *request;
    LdeShape shape;
    const double physical[4] = {0.3, 0.1, 1.5, 0.5}, j = 0.1;
    double f;
    /* At second order, kappa_c = N / (z - 1). */
    CHECK(lde_open("vector-o5", "cubic", 0, 2, LDE_EXPANSION_FILE, "vector.lde", NULL, NULL, &stored) == LDE_OK);
    CHECK(near(number(stored, LDE_CRITICAL, NULL, 0, "kappa_c"), 1));
    lde_free(stored);

    CHECK(lde_new("xy", NULL, 2, 4, &plain) == LDE_OK && lde_with_time(plain, 3, NULL, NULL, &warm) == LDE_OK);
    CHECK(lde_shape(warm, &shape) == LDE_OK && shape.physical == 4);
    CHECK(lde_evaluate(warm, LDE_FREE_ENERGY, physical, 4, &j, 1, &f) == LDE_OK);
    CHECK(lde_request_new(&request) == LDE_OK);
    CHECK(!lde_set(request, "kappa", 0.3) && !lde_set(request, "source", 0.1) && !lde_set(request, "anisotropy", 1.5));
    CHECK(!lde_set(request, "mu", 0.5) && !lde_set(request, "nt", 3));
    CHECK(near(number(plain, LDE_EVAL, request, 0, "f"), f) && number(plain, LDE_EVAL, request, 0, "density") > 0);
    lde_request_free(request);
    lde_free(warm);
    lde_free(plain);

    /* At first order, kappa (2 + 2 cosh mu) = 2 on the square lattice. */
    CHECK(lde_new("xy", NULL, 2, 1, &plain) == LDE_OK && lde_request_new(&request) == LDE_OK);
    CHECK(lde_set(request, "kappa", 0.25) == LDE_OK && lde_solve_for(request, "mu") == LDE_OK);
    CHECK(near(number(plain, LDE_CRITICAL, request, 0, "mu_c"), acosh(3)));
    lde_request_free(request);
    lde_free(plain);
}

int main(void) {
    CHECK(lde_uses_gmp() == 0 || lde_uses_gmp() == 1);
    estimates();
    requests();
    extrapolations();
    vectors_and_time();
    return 0;
}
