/* rupdir: near-fault rupture directivity. Units are km, degrees and seconds; adjustments are in natural log units.
 *
 * Link with -lrupdir and the Fortran runtime (-lgfortran -lm). Each function checks its input and returns a status;
 * unless that is RUPDIR_OK, the results mean nothing. All are safe on threads. Results have the periods of one site
 * together: f_d[site * n_periods + period].
 */
#ifndef RUPDIR_H
#define RUPDIR_H

#ifdef __cplusplus
extern "C" {
#endif

enum { RUPDIR_OK, RUPDIR_BAD_SITE, RUPDIR_BAD_RUPTURE, RUPDIR_BAD_PERIOD, RUPDIR_BAD_OPTION };
enum { RUPDIR_CENTERING_MATLAB = 1, RUPDIR_CENTERING_HAZ45 };

/* GC2 coordinates of sites (x east, y north). vertices holds x, y, x, y ... of the strands one after another,
 * and counts the number of vertices in each. U is measured from the origin that the GC2 report defines. */
int rupdir_compute_gc2(int n_strands, const int *counts, const double *vertices,
                       int n_sites, const double *x, const double *y, double *u, double *t);

/* Bea24, model 1 or 2: M 6 to 8, rake within 30 of 0 or 180, periods of 0.01 to 10 s.
 * u, t and the ends s_min <= 0 <= s_max are measured from the trace point up dip of the hypocenter. */
int rupdir_compute_bea24(int model, int centering, double magnitude, double rake, double ztor,
                         double s_min, double s_max, int n_periods, const double *periods,
                         int n_sites, const double *u, const double *t, double *f_d, double *phi_reduction);

/* Bea20: M 5 to 8, any rake, periods of 0.01 to 10 s. u, t, t_bot and the ends are measured from where the line
 * up dip of the hypocenter meets the ground. d_hyp is the hypocenter's distance down dip from the upper edge;
 * t_bot and d_bot are T and the depth of the lower edge. */
int rupdir_compute_bea20(double magnitude, double rake, double dip, double d_hyp, double t_bot, double d_bot,
                         double s_min, double s_max, int n_periods, const double *periods,
                         int n_sites, const double *u, const double *t, double *f_d, double *phi_reduction);

#ifdef __cplusplus
}
#endif
#endif
