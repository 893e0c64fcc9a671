/* The library inside a program that traps exceptions, rounds upwards, and calls it at exit. */
#define _GNU_SOURCE
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lde.h"

#define CHECK(claim) \
  if (!(claim)) fprintf(stderr, "line %d: %s\n", __LINE__, lde_message()), _Exit(1)

enum { POINTS = 5000, TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW };

static LdeEvaluator *ising, *phi4, *large;
static double at_first;

static int progress(double fraction, void *calls) {
  (void)fraction;
  ++*(int *)calls;
  return fegetround() != FE_UPWARD;
}

static double work(void) {
  static double trial[POINTS], results[POINTS];
  const double physical[] = {0.1, 0.0}, couplings[] = {1.0, 0.0, -12.5, 25.0};
  double f = 0;
  LdeSolution state;
  LdeTable *table = NULL;
  for (int point = 0; point < POINTS; point++) trial[point] = point;
  CHECK(!lde_evaluate(ising, LDE_FREE_ENERGY, physical, 2, &trial[30], 1, &f));
  CHECK(!lde_evaluate_batch(ising, LDE_CHI, physical, 2, trial, POINTS, results, POINTS, 1));
  CHECK(!lde_solve(phi4, LDE_MINIMUM, 1, couplings, 4, &state));
  CHECK(!lde_evaluate(large, LDE_CHI, physical, 2, &trial[1], 1, &f));
  CHECK(!lde_run(large, LDE_EXTRAPOLATE, NULL, &table));
  lde_table_free(table);
  CHECK(lde_evaluate(ising, 99, physical, 2, trial, 1, &f) && strstr(lde_message(), "99"));
  return f;
}

static void at_exit(void) { CHECK(work() == at_first); }

int main(void) {
  int calls = 0;
  CHECK(!lde_new("ising", NULL, 3, 7, &ising) && !lde_new("phi4", NULL, 3, 7, &phi4));
  fesetround(FE_UPWARD);
  feenableexcept(TRAPS);
  CHECK(!lde_open("ising", "bcc", 0, 14, LDE_NO_CACHE, NULL, progress, &calls, &large) && calls);
  feclearexcept(FE_ALL_EXCEPT);
  at_first = work();
  CHECK(fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
  fesetenv(FE_DFL_ENV);
  return atexit(at_exit);
}
