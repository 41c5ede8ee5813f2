/* Quantiles from a cell's list or histogram. */
#ifndef CRK_SUMMARY_QUANTILES_H
#define CRK_SUMMARY_QUANTILES_H

#include "summary/cell.h"

/* Gives a cell's list from the most negative value up. The caller frees it. */
crk_status crk_cell_sorted(const crk_cell *cell, crk_bits **sorted);

/* As crk_summary_quantiles. */
crk_status crk_cell_quantiles(const crk_cell *cell, const double *levels, size_t count,
                              double *quantiles, double *errors);

#endif
