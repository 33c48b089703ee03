/* HDF5's shuffle filter, on vectors. Plane k holds byte k of every cell, and the planes follow
 * each other. Cells have 1, 4 or 8 bytes. */
#ifndef RW_FORMATS_HDF5_SHUFFLE_H
#define RW_FORMATS_HDF5_SHUFFLE_H

#include <stddef.h>
#include <stdint.h>

void rw_shuffle(const void *cells, size_t size, size_t rows, uint8_t *planes);
void rw_unshuffle(const uint8_t *planes, size_t size, size_t rows, void *cells);

#endif
