#include "parser/grammar/gaps.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/text/characters.hpp"
#include "parser/grammar/cursor.hpp"

namespace pmsc::parser::syntax {
namespace {

/// A run of the characters of names, outside strings.
struct Word {
  std::size_t offset = 0;
  std::string text;
  int depth = 0;      ///< Of brackets.
  char before = ' ';  ///< The last character before it that is not a blank.
};

std::vector<Word> words_in(const StatementText& statement) {
  const std::string_view text = statement.text;
  std::vector<Word> words;
  int depth = 0;
  char before = ' ';
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at + std::max<std::size_t>(grammar::scan_string(text.substr(at)), 1);
    if (is_word_character(text[at])) {
      while (end < text.size() && is_word_character(text[end]) && !statement.after_blank[end])
        ++end;
      words.push_back({at, std::string(text.substr(at, end - at)), depth, before});
    }
    if (text[at] == '(' || text[at] == '[') ++depth;
    if (text[at] == ')' || text[at] == ']') --depth;
    if (text[at] != ' ') before = text[end - 1];
    at = end;
  }
  return words;
}

/// Macros keep their case, which the statement has lost.
std::string as_spelled(const std::string& name, Position where) {
  const auto& lines = where.file->lines;
  if (where.line < 1 || std::cmp_greater(where.line, lines.size())) return name;
  const std::string& line = lines[static_cast<std::size_t>(where.line) - 1];
  const std::size_t at = lower_case(line).find(name);
  return at == std::string::npos ? name : line.substr(at, name.size());
}

}  // namespace

std::vector<std::string> names_declared_by(const Line& line) {
  std::vector<std::string> all;
  std::vector<std::string> entities;
  for (const Word& word : words_in(line.clean)) {
    if (!is_ascii_letter(word.text[0]) || word.depth > 1) continue;
    const bool listed = word.before == ':' || (word.before == ',' && !entities.empty());
    if (listed && word.depth == 0) entities.push_back(word.text);
    if (word.offset > 0) all.push_back(word.text);
  }
  return entities.empty() ? all : entities;
}

Gap gap_of_include(const Line& line) {
  // The builds of ECMWF's and Meteo-France's codes generate such a file for each procedure.
  constexpr std::string_view interface = ".intfb.h";
  const std::string text = lower_case(line.clean.text);
  const std::size_t start = text.find_first_of("'\"") + 1;
  const std::string_view file = std::string_view(text).substr(start, text.size() - start - 1);
  const std::size_t length = grammar::scan_name(file);
  if (length == 0 || file.substr(length) != interface) {
    return {Gap::Kind::include, *line.clean.unread};
  }
  return {Gap::Kind::name, *line.clean.unread, {std::string(file.substr(0, length))}};
}

std::optional<Gap> gap_of_declaration(const Node& statement) {
  if (!statement.is(Tag::unsupported)) return std::nullopt;
  const std::string_view word = statement.children.back().text;
  if (word == "entry" && statement.text.size() > word.size()) {
    const std::string_view rest =
        statement.text.substr(word.size() + (statement.text.starts_with("entry ") ? 1 : 0));
    return Gap{Gap::Kind::statement,
               diagnose(Fault::unsupported, position(statement), "ENTRY is not supported"),
               {std::string(rest.substr(0, grammar::scan_name(rest)))}};
  }
  if (word != "pointer" && word != "codimension") return std::nullopt;
  const Position where = position(statement);
  return Gap{Gap::Kind::declaration,
             word == "pointer"
                 ? diagnose(Fault::unsupported, where, "Cray pointers are not supported")
                 : diagnose(Fault::unsupported, where, "coarrays are not supported"),
             names_declared_by(*statement.line)};
}

std::vector<Gap> gaps_of_macros(const Line& line, bool preprocessed,
                                std::vector<Missing>& missing) {
  std::vector<Gap> gaps;
  if (line.clean.text.find('_') == std::string::npos) return gaps;
  for (const Word& word : words_in(line.clean)) {
    // It is the kind in `1._dp`, or the rest of a name with blanks in fixed form.
    const char adjacent = word.offset == 0 ? ' ' : line.clean.text[word.offset - 1];
    const bool goes_on = adjacent == '.' || is_word_character(adjacent);
    if (word.text[0] != '_' || goes_on || grammar::scan_name(word.text) == 0) continue;
    const Position where = line.clean.positions[word.offset];
    if (!preprocessed) throw Error(Fault::invalid, where, "a name must start with a letter");
    const std::string macro = as_spelled(word.text, where);
    const std::string option = fmt::format("-D{}=VALUE", macro);
    Diagnostic reason =
        diagnose(Fault::unsupported, where, fmt::format("the macro '{}' is not defined", macro),
                 fmt::format("Define it with {}.", option));
    reason.absence = true;
    gaps.push_back({Gap::Kind::name, std::move(reason), {word.text}});
    missing.push_back({"macro " + macro, option, where.file->path, where.line});
  }
  return gaps;
}

Diagnostic excused(Diagnostic fault, const Diagnostic& absent) {
  if (fault.fault != Fault::invalid || !absent.absence) return fault;
  fault.fault = Fault::unsupported;
  fault.message += "; perhaps only because " + absent.message;
  fault.advice = absent.advice;
  fault.absence = true;
  return fault;
}

}  // namespace pmsc::parser::syntax
