/* What an arc's element says of its kind and weight, in each tool's spelling. A mark that is not
 * known could change what the arc does, so it is refused. */
#ifndef RW_FORMATS_PNML_ARCS_H
#define RW_FORMATS_PNML_ARCS_H

#include "formats/pnml/reader.h"

/* Sets the kind and the weight. A weight of 0 means that the arc does nothing. */
bool rw_pnml_arc_labels(rw_pnml_reader *reader, const xmlNode *element, bool from_place,
                        rw_net_arc *arc);

#endif
