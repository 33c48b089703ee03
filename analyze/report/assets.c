/* Embeds the report's style sheet and scripts. mk/report.mk makes this file depend on them. */
#include "analyze/report/page_parts.h"

#define BEGIN(name) ".global " #name "\n.hidden " #name "\n" #name ":\n"
#define ASSET(file) ".incbin \"analyze/report/assets/" file "\"\n"
#define END ".byte 0\n"

/* clang-format off */
__asm__(".pushsection .rodata\n"
        BEGIN(rw_report_style) ASSET("report.css") END
        BEGIN(rw_report_script)
        ASSET("format.js") ASSET("frame.js") ASSET("curves.js") ASSET("explore.js")
        ASSET("blocks.js") ASSET("save.js") ASSET("page.js")
        END
        ".popsection\n");
/* clang-format on */
