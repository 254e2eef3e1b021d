#pragma once

#include "query/reply.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// `R1(i)`, `a(k)@end`.
Phrase subject_of(const query::Reply& reply);

/// What is read, as the program or the query has it: `a(j-1)`.
inline std::string read_text(const query::Reply& reply) { return query::read_of(reply).text.text; }

/// What a reader of the answer must know, in whatever format: how the query was taken, whether the
/// answer is complete, and the calls and pure functions that it rests on.
std::vector<Phrase> notes_of(const query::Reply& reply);

Sheet answer_sheet(const query::Reply& reply);

}  // namespace pmsc::report
