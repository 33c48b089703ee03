/* A transition's timing, in the dialects of ProM, PIPE and TINA. */
#ifndef RW_FORMATS_PNML_TIMING_H
#define RW_FORMATS_PNML_TIMING_H

#include "formats/pnml/reader.h"

bool rw_pnml_timing(rw_pnml_reader *reader, const xmlNode *transition, rw_net_timing *timing);

#endif
