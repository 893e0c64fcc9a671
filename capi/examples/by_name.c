/* Parameters by name, a scan, checked digits, a series and its extrapolation. Valid C and C++. */
#include <stdio.h>
#include <stdlib.h>

#include "lde.h"

static void check(int status) {
    if (status != LDE_OK) {
        fprintf(stderr, "error %d: %s\n", status, lde_message());
        exit(status);
    }
}

static double number(const LdeTable *table, size_t row, const char *name) {
    double value;
    check(lde_get(table, row, name, &value));
    return value;
}

static const char *text(const LdeTable *table, size_t row, const char *name) {
    const char *value;
    check(lde_get_text(table, row, name, &value));
    return value;
}

int main(void) {
    LdeEvaluator *phi4, *ising;
    LdeRequest *request;
    LdeTable *table;

    /* kappa, J and g keep their defaults. */
    const double alphas[3] = {-13.0, -12.5, -12.0};
    check(lde_new("phi4", "cubic", 0, 7, &phi4));
    check(lde_request_new(&request));
    check(lde_set_values(request, "alpha", alphas, 3));
    check(lde_vary(request, "j,k"));
    check(lde_precision(request, 53, 12));
    check(lde_run(phi4, LDE_SOLVE, request, &table));
    for (size_t row = 0; row < lde_rows(table); row++)
        printf("alpha = %g: phi = %s\n", number(table, row, "alpha"), text(table, row, "phi"));
    lde_table_free(table);
    lde_request_free(request);
    lde_free(phi4);

    check(lde_new("ising", "square", 0, 14, &ising));
    check(lde_run(ising, LDE_SERIES_CHI, NULL, &table));
    printf("c_3 = %s\n", text(table, 3, "coefficient"));
    lde_table_free(table);
    check(lde_run(ising, LDE_EXTRAPOLATE, NULL, &table));
    printf("kappa_c = %.3f +- %.1g\n", number(table, 0, "kappa_c"), number(table, 0, "kappa_c_error"));
    lde_table_free(table);
    lde_free(ising);
    return 0;
}
