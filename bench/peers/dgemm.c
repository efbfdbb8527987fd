// Prints OpenBLAS's best rate, in flops a second, for a product of matrices of order 1000.
#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { M = 1000 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec * 1e-9;
}

int main(void) {
  double *a = calloc(3 * M * M, sizeof *a), *b = a + M * M, *c = b + M * M, best = INFINITY;
  for (int i = 0; i < 2 * M * M; i++) a[i] = sin(i);
  for (int round = 0; round < 10; round++) {
    double start = now();
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, M, M, M, 1, a, M, b, M, 0, c, M);
    best = fmin(best, now() - start);
  }
  printf("rate %.0f\n", 2.0 * M * M * M / best);
  return !isfinite(c[0]);
}
