/* Uses every function, constant and field of the header beside it. It exits with 0 if all is well. */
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

static void evaluate(const LdeEvaluator *ising) {
    const double physical[2] = {0.23, 0.01}, trials[5] = {0.1, 0.2, 0.3, 0.4, 0.5};
    const int quantities[3] = {LDE_FREE_ENERGY, LDE_PHI, LDE_CHI};
    double value, batch[5];
    for (int n = 0; n < 3; n++) {
        CHECK(lde_evaluate(ising, quantities[n], physical, 2, trials + 3, 1, &value) == LDE_OK);
        CHECK(lde_evaluate_batch(ising, quantities[n], physical, 2, trials, 5, batch, 5, n) == LDE_OK);
        CHECK(near(batch[3], value) && (n > 0 || near(value, -0.793472930799635)));
    }
    CHECK(lde_evaluate(ising, LDE_PHI, physical, 1, trials, 1, &value) == LDE_BAD_INPUT);
    CHECK(strlen(lde_message()) > 0);
}

static void solve(const LdeEvaluator *ising) {
    /* The library must not write past the structures that this header declares. */
    struct { LdeSolution state; double fence; } out = {.fence = 7};
    const double broken[2] = {0.23, 0}, deep[2] = {0.43, 0};
    const int schemes[5] = {LDE_GLOBAL, LDE_PMS, LDE_FAC, LDE_MEAN_FIELD, LDE_MINIMUM};
    for (int n = 0; n < 5; n++) CHECK(lde_solve(ising, schemes[n], 1, broken, 2, &out.state) == LDE_OK);
    const LdeSolution state = out.state;
    CHECK(out.fence == 7 && state.warnings == 0 && state.trial[0] < 0 && state.trial[LDE_MAX_TRIAL - 1] == 0);
    CHECK(near(state.phi, 0.578982048497143) && near(state.phi_diff, state.phi));
    CHECK(near(state.chi_diff, 6.37274816221762) && state.chi > 0 && state.f < 0);
    CHECK(state.energy < 0 && state.specific_heat > 0 && state.error > 0);
    CHECK(lde_solve(ising, LDE_MINIMUM, 1, deep, 2, &out.state) == LDE_OK);
    CHECK(out.state.warnings > 0 && strlen(lde_message()) > 0);
}

int main(void) {
    LdeEvaluator *ising, *phi4, *custom;
    struct { LdeShape shape; double fence; } sized = {.fence = 7};
    struct { LdeCritical point; double fence; } out = {.fence = 7};
    CHECK(LDE_OK == 0 && LDE_NO_SOLUTION == 1 && LDE_BAD_INPUT == 2 && LDE_INTERNAL_ERROR == 3);

    CHECK(lde_new("ising", NULL, 0, 7, &ising) == LDE_OK);
    evaluate(ising);
    solve(ising);
    lde_free(ising);

    const double physical[4] = {1, 0, -12.5, 25}, no_hopping[4] = {0, 0, 1, 25};
    CHECK(lde_new("phi4", "hypercubic", 3, 7, &phi4) == LDE_OK);
    CHECK(lde_shape(phi4, &sized.shape) == LDE_OK && sized.fence == 7);
    CHECK(sized.shape.physical == 4 && sized.shape.trial == 3 && sized.shape.compiled == 1);
    CHECK(lde_critical(phi4, 2, physical, 4, &out.point) == LDE_OK && out.fence == 7);
    CHECK(near(out.point.value, -12.108259281956184) && out.point.continuous == 1 && out.point.warnings == 0);
    CHECK(lde_critical(phi4, 2, no_hopping, 4, &out.point) == LDE_NO_SOLUTION);
    lde_free(phi4);

    /* At first order, kappa_c = 1 / (z <phi^2>), with z = 4 and <phi^2> = 1/2. */
    const double spin1[3] = {0, 0, log(2)};
    CHECK(lde_new("spin1.toml", "kagome.toml", 0, 1, &custom) == LDE_OK);
    CHECK(lde_critical(custom, 0, spin1, 3, &out.point) == LDE_OK && near(out.point.value, 0.5));
    lde_free(custom);
    CHECK(lde_new("potts", NULL, 0, 7, &custom) == LDE_BAD_INPUT && custom == NULL);
    return 0;
}
