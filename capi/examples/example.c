/* Evaluates, optimises and finds a critical point of 3D phi^4 theory. Valid C and C++. */
#include <stdio.h>
#include <stdlib.h>

#include "lde.h"

static void check(int status) {
    if (status != LDE_OK) {
        fprintf(stderr, "error %d: %s\n", status, lde_message());
        exit(status);
    }
}

int main(void) {
    LdeEvaluator *phi4;
    check(lde_new("phi4", "hypercubic", 3, 7, &phi4));
    const double physical[4] = {1.0, 0.0, -12.5, 25.0}; /* kappa, J, alpha, g */

    LdeCritical critical;
    check(lde_critical(phi4, 2, physical, 4, &critical));
    printf("alpha_c = %.9f\n", critical.value);

    LdeSolution state;
    check(lde_solve(phi4, LDE_MINIMUM, 2, physical, 4, &state));
    if (state.warnings) fprintf(stderr, "warning: %s\n", lde_message());
    printf("j = %.9f, phi = %.9f\n", state.trial[0], state.phi);

    double f;
    check(lde_evaluate(phi4, LDE_FREE_ENERGY, physical, 4, state.trial, 3, &f));
    printf("f = %.9f\n", f);

    double trials[5 * 3], profile[5];
    for (int point = 0; point < 5; point++) {
        trials[3 * point] = state.trial[0] * (point - 2) / 2;
        trials[3 * point + 1] = state.trial[1];
        trials[3 * point + 2] = state.trial[2];
    }
    check(lde_evaluate_batch(phi4, LDE_FREE_ENERGY, physical, 4, trials, 5 * 3, profile, 5, 0));
    printf("f at -j = %.9f, and at j = 0 it is %.9f\n", profile[0], profile[2]);

    const double unbounded[3] = {0.0, 1.0, -1.0};
    int status = lde_evaluate(phi4, LDE_FREE_ENERGY, physical, 4, unbounded, 3, &f);
    printf("status %d: %s\n", status, lde_message());

    lde_free(phi4);
    return 0;
}
