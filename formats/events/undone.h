/* Telling the undone executions from the committed in a list of all that an optimistic run
 * executed. The list does not say, so this is inference. An execution is undone where its LP later
 * goes back before it or runs it again; where its parent was undone and never ran again; and where
 * it is a surplus child of a parent that ran again. Where timestamps tie all the time, a repeat can
 * look like a second event. */
#ifndef RW_FORMATS_EVENTS_UNDONE_H
#define RW_FORMATS_EVENTS_UNDONE_H

#include "formats/events/list.h"

/* For a list in the order of execution. Marks what each LP executed before going back in time,
 * and gives the longest such step: 0, with nothing marked, where no LP went back. */
bool rw_mark_rolled_back(rw_event_list *list, rw_vtime *longest_rollback, rw_error *error);

/* For that list once it is linked. Marks the events that undone executions sent, which were
 * cancelled, and links the list again. */
bool rw_mark_cancelled(rw_event_list *list, rw_vtime longest_rollback, rw_error *error);

#endif
