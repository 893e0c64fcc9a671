/* Parallel work in a child, after the parent has started its threads. */
#include <sys/wait.h>
#include <unistd.h>

#include "lde.h"

enum { POINTS = 5000, SECONDS_TO_LIVE = 120 };

static int work(int order) {
  static double trial[POINTS], results[POINTS];
  const double physical[] = {0.1, 0.0};
  LdeEvaluator *ising = NULL;
  LdeTable *table = NULL;
  return lde_new("ising", "bcc", 0, order, &ising) ||
         lde_evaluate_batch(ising, LDE_CHI, physical, 2, trial, POINTS, results, POINTS, 1) ||
         lde_run(ising, LDE_EXTRAPOLATE, NULL, &table) || !(results[POINTS - 1] > 1);
}

int main(void) {
  /* A parent, its child and its grandchild. */
  for (int generation = 0; generation < 3; generation++) {
    alarm(SECONDS_TO_LIVE);
    if (work(10 + generation)) return 1;
    int status = 0;
    if (fork() != 0) return wait(&status) < 0 || status != 0;
  }
  return 0;
}
