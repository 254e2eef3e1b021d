#include <fmt/format.h>

#include <string_view>

#include "cli/help.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::cli {
namespace {

std::string roff(std::string_view text) {
  return report::escaped(text, {{'\\', "\\e"}, {'-', "\\-"}, {'\'', "\\(aq"}, {'"', "\\(dq"}});
}

std::string roff_options(std::span<const Option> options) {
  std::string text;
  for (const Option& option : options) {
    text += fmt::format(".TP\n.B {}\n{}.\n", roff(synopsis(option)), roff(description(option)));
  }
  return text;
}

/// Within single quotes, and within a description of `_arguments`.
std::string zsh_quoted(std::string_view text) {
  return report::escaped(text, {{'\'', "'\\''"}, {'[', "\\["}, {']', "\\]"}, {':', "\\:"}});
}

std::string zsh_action(const Option& option) {
  if (option.value.empty() || !option.implied.empty()) return "";
  if (!option.choices.empty()) return fmt::format(":value:({})", fmt::join(option.choices, " "));
  if (option.value == "DIR") return ":folder:_files -/";
  return option.value == "FILE" ? ":file:_files" : ":value: ";
}

}  // namespace

std::string man_page(std::span<const Command> commands) {
  std::string text = R"(.TH PMSC 1 "" "pmsc )" PMSC_VERSION R"(" "User Commands"
.SH NAME
pmsc \- say which write produced the value that a Fortran read sees
.SH SYNOPSIS
.B pmsc
.I COMMAND
.RI [ ARGUMENTS ]
.RI [ OPTIONS ]
.SH DESCRIPTION
pmsc builds an exact polyhedral model of each routine in a Fortran file, also under data-dependent
conditions, and answers questions about its flow of data.
A query and a file come in either order.
With no file, or \-, the program is read from standard input.
.SH COMMANDS
)";
  for (const Command& command : commands) {
    std::vector<Option> options = command.options;
    if (command.formats.size() > 1) options.push_back(common_options(command).front());
    text += fmt::format(".SS {}\n{}.\n.PP\n.EX\n{}\n.EE\n{}", roff(synopsis(command)),
                        roff(command.summary), roff(command.example), roff_options(options));
  }
  text += ".SH QUERIES\n";
  for (const Command& command : commands) {
    if (!command.queries.empty()) text += fmt::format(".SS Of {}\n", command.name);
    for (const QueryForm& form : command.queries) {
      text += fmt::format(".TP\n.B {}\n{}.\n", roff(form.example), roff(form.meaning));
    }
  }
  const std::vector<Option> common = common_options({});
  return text + ".SH COMMON OPTIONS\n" + roff_options(std::span(common).subspan(1)) +
         R"(.SH EXIT STATUS
0 when done; 1 for a mismatch or a finding; 2 for wrong usage, or input that is invalid or
unsupported; 3 when a limit was reached; 70 for an internal error.
.SH SEE ALSO
The manual and the examples, which are installed in
.IR share/doc/pmsc .
)";
}

std::string bash_completion(std::span<const Command> commands) {
  std::vector<std::string> names;
  std::string values;
  std::string options;
  for (const Command& command : commands) {
    names.push_back(command.name);
    std::vector<std::string> own{"--help"};
    for (const Option& option : all_options(command)) {
      own.push_back(option.name);
      if (option.choices.empty()) continue;
      values += fmt::format("    '{} {}') offers='{}' ;;\n", command.name, option.name,
                            fmt::join(option.choices, " "));
    }
    if (command.operands == Operands::word) {
      values += fmt::format("    '{0} {0}') offers='man bash zsh' ;;\n", command.name);
    }
    options += fmt::format("    '{} '*) [[ $word == -* ]] && offers='{}' ;;\n", command.name,
                           fmt::join(own, " "));
  }
  return fmt::format(R"(# shellcheck shell=bash
_pmsc() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} offers=
  case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}{}  esac
  ((COMP_CWORD == 1)) && offers='{} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
}}
complete -o default -F _pmsc pmsc
)",
                     values, options, fmt::join(names, " "));
}

std::string zsh_completion(std::span<const Command> commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += fmt::format("    '{}:{}'\n", command.name, zsh_quoted(command.summary));
    cases += fmt::format("  {})\n    _arguments \\\n", command.name);
    for (const Option& option : all_options(command)) {
      for (const std::string& spelling : {option.name, option.alias}) {
        if (spelling.empty()) continue;
        cases += fmt::format("      '{}{}[{}]{}' \\\n", option.repeatable ? "*" : "", spelling,
                             zsh_quoted(option.help), zsh_action(option));
      }
    }
    const bool word = command.operands == Operands::word;
    cases += fmt::format("      '{}'\n    ;;\n", word ? ":kind:(man bash zsh)" : "*:file:_files");
  }
  return fmt::format(R"(#compdef pmsc
if ((CURRENT == 2)); then
  local -a subcommands=(
{}  )
  _describe command subcommands
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, cases);
}

}  // namespace pmsc::cli
