#pragma once

// The grammar of callees, BLOCKs, allocatable arrays and texts. A fragment is one way to fill the
// hole `{rule}`. It may be about one variable in reach, `{v}`, which has traits:
//
//   scalar, integer, text   as named; only a `writable` one is changed
//   vector, matrix          it has at least the cells from 1 to `{n}`, by 1 to `{m}`; both are > 0
//   strided                 it has `{n}` cells from 1 on, `{m}` apart
//   sequence                an element may stand for the cells from there on
//   whole; wide             its name alone is an array; it is the routine's own, with room to spare
//   hosted                  an internal procedure can see it
//
// `{d}` is a fresh name, and `@` the program's. `{+rule}` goes on with the same `{d}` and `{v}`.
// `{-rule}` drops its text. After a `|` comes the callee `{f}`. Some statements are directives:
//
//   declare: export:        a declaration for this unit; for the module
//   define:                 a statement of the module's procedures
//   let:NAME & TRAITS & N & M    a variable for the rest of the fragment
//   fact: unfact:           changes the facts for the rest of the fragment
//   pure:                   nothing in reach may change
//   generic:                the name `{g}`
//   home: keywords:         where the callee is defined; it is called with keywords
//   pass:DUMMY=ACTUAL       with no actual, the argument is absent
//   dummy: local: first:    the callee's declaration of a dummy; another one; an opening statement
//   give: freeze:           as `let`, for the callee; it may not change what it was just given
//   use:                    the callee needs the module
//   copies:                 a compiler may pass a copy, which a STOP would not copy back
//
// A call gives each variable in one way only, so that nothing is aliased.

#include <array>
#include <string_view>

namespace pmsc::validate {

/// The first fragment of a rule is its simplest, and must suit everywhere. It is what shrinking
/// leaves, and what is taken if no other suits.
struct Fragment {
  std::string_view rule;
  std::string_view about;  ///< The traits of `{v}`, if there is one.
  /// Features, and: `root` or `callee`; `room` for more nesting; `outer`, in no loop; `looping`, in
  /// a fragment's loop; `effects` and `stops` are allowed; `host`, it may contain procedures;
  /// `undefined` values are allowed. Of the callee: it has an `interface`; it is `contained` in
  /// its caller, or `modular`.
  std::string_view facts;
  std::string_view text;
  int weight = 4;
};

// clang-format off
constexpr auto fragments = std::to_array<Fragment>({
    // Expressions. `own` is a local of every unit, and the result of a function.
    {"place", "", "", "own", 0},
    {"place", "scalar writable", "", "{v}"},
    {"place", "vector writable", "", "{v}(1)"},
    {"place", "vector writable", "", "{v}({n})"},
    {"place", "matrix writable", "", "{v}({n}, 1)"},
    {"place", "matrix writable", "", "{v}(1, {m})"},
    {"place", "strided writable", "", "{v}(1 + ({n} - 1)*{m})"},
    {"outlet", "", "", "own", 0},
    {"outlet", "", "root", "{p}"},
    {"outlet", "", "callee", "{place}"},
    {"cell", "", "", "1d0", 0},
    {"cell", "", "callee", "own", 1},
    {"cell", "scalar", "", "{v}", 12},
    {"cell", "integer", "", "dble({v})", 12},
    {"cell", "vector", "", "{v}(1)"},
    {"cell", "vector", "", "{v}({n})"},
    {"cell", "vector", "", "sum({v}(1:{n}))"},
    {"cell", "vector whole", "", "dble(size({v}) + 8*lbound({v}, 1))", 2},
    {"cell", "vector allocatable", "", "{v}(lbound({v}, 1))"},
    {"cell", "matrix", "", "{v}({n}, {m})"},
    {"cell", "matrix", "", "sum({v}(1, 1:{m}))"},
    {"cell", "strided", "", "{v}(1 + ({n} - 1)*{m})"},
    {"cell", "text", "", "dble(len({v}))"},
    {"cell", "text", "", "dble(index({v}, 'B') + 8*len_trim({v}))", 8},
    {"value", "", "", "2d0", 1},
    {"value", "", "", "{cell}"},
    {"value", "", "", "{cell} + 1"},
    {"value", "", "", "{cell} - 0.5d0*{cell}"},
    {"value", "", "root", "{e}"},
    {"test", "", "", "own > 0", 0},
    {"test", "", "", "{cell} > 0.5d0"},
    {"test", "", "", "{cell} < {cell}", 2},
    {"test", "", "root", "{t}"},
    {"test", "text", "", "{v} > 'B'"},
    {"letters", "", "", "'BA'"},
    {"letters", "", "", "'CCBBAACCB'"},
    {"letters", "text", "", "'C'//{v}"},
    {"letters", "text", "", "{v}(2:)"},

    // Statements.
    {"assignment", "", "", "continue", 0},
    {"assignment", "", "", "{place} = {value}", 8},
    {"assignment", "", "", "if ({test}) {place} = {value}"},
    {"assignment", "", "callee", "own = own + {cell}", 2},
    {"statements", "", "", "{statement}", 2},
    {"statements", "", "", "{statement};{statement}"},
    {"statements", "", "callee", "{statement};{statement};{statement}", 1},
    {"statement", "", "", "continue", 0},
    {"statement", "", "", "{assignment}", 12},
    {"statement", "", "room", "if ({test}) then;{statement};else;{statement};end if", 2},
    {"statement", "", "room callee calls", "{call}", 6},
    {"statement", "", "room root calls", "{call}"},
    {"statement", "", "room blocks", "{block}", 1},
    {"statement", "", "room allocatables", "{allocatable}", 1},
    {"statement", "", "callee", "if ({test}) return", 2},
    {"statement", "", "looping exits", "if ({test}) cycle"},
    {"statement", "", "effects output", "print *, {cell}", 2},
    {"statement", "", "effects stops returns", "if ({test}) stop", 2},
    {"statement", "", "effects stops returns callee", "stop", 1},
    {"statement", "scalar writable", "", "{v} = {value}"},
    {"statement", "integer writable", "", "{v} = {v} + 1", 8},
    {"statement", "integer writable", "", "{v} = 2"},
    {"statement", "vector writable", "", "{v}(1:{n}) = {v}({n}:1:-1) + ({value})"},
    {"statement", "vector whole writable", "", "{v} = {value}", 2},
    {"statement", "vector allocatable writable", "", "{v} = [{v}, {value}]"},
    {"statement", "vector writable", "",
     "do i{d} = 2, {n};{v}(i{d}) = {v}(i{d} - 1) + ({value});end do"},
    {"statement", "vector", "room", "do i{d} = 1, {n};let:{v}(i{d}) & scalar;{+turn};end do", 8},
    {"statement", "strided", "room",
     "do i{d} = 0, {n} - 1;let:{v}(1 + i{d}*{m}) & scalar;{+turn};end do", 16},
    {"statement", "matrix", "room",
     "do j{d} = 1, {m};do i{d} = 1, {n};let:{v}(i{d}, j{d}) & scalar;{+turn};end do;end do", 16},
    {"statement", "text writable", "", "{+edit}", 24},
    {"statement", "optional", "",
     "if (.not. present({v})) then;{assignment};else;let:{v} & scalar;{+touch};end if", 32},
    {"statement", "optional_vector", "",
     "if (present({v})) then;let:{v}(size({v})) & scalar;{+touch};end if", 32},
    {"statement", "subroutine", "effects", "call {v}({place})", 48},
    {"statement", "function", "", "{place} = {v}(({value}))", 48},
    {"turn", "", "", "unfact:outer;{+touch}"},
    {"turn", "", "", "unfact:outer;fact:looping;{statement};{+touch}"},
    {"touch", "", "", "{place} = {+cell}"},
    {"touch", "scalar writable", "", "{v} = {value}"},
    {"touch", "scalar writable", "", "{v} = {v} + ({value})"},
    {"touch", "scalar writable", "", "if ({test}) {v} = {value}"},

    // Texts.
    {"edit", "", "", "continue", 0},
    {"edit", "text writable", "", "{v} = {letters}", 8},
    {"edit", "text writable", "", "{v}(2:) = {letters}"},
    {"edit", "text writable", "", "{v}(:len({v})/2) = {letters}"},
    {"edit", "text writable", "", "do i{d} = 1, len({v}), 2;{v}(i{d}:i{d}) = 'B';end do"},
    {"writing", "", "", "continue", 0},
    {"writing", "text writable", "", "{+edit};{outlet} = {+cell}"},
    {"writing", "text writable", "", "{+edit};do i{d} = 1, len({v});a(i{d}) = {value};end do"},
    {"writing", "text", "",
     "declare:character(n) {d};{d} = {letters};let:{d} & text writable hosted;{+use}"},
    {"writing", "text writable", "calls",
     "{+edit};{home};{+text_argument};{more};call {f}({actuals});{p} = {+cell}|{+subroutine}", 12},

    // BLOCK and allocatable arrays.
    {"use", "", "", "{outlet} = {+cell}", 1},
    {"use", "", "", "{statements};{outlet} = {+cell}"},
    {"block", "", "", "block;real(8) {d};{d} = {value};let:{d} & scalar writable;{+use};end block"},
    {"block", "", "undefined",
     "block;real(8) {d};if ({test}) {d} = 0;let:{d} & scalar writable;{+use};end block"},
    {"block", "", "effects globals",
     "block;real(8), save :: {d} = 1;{d} = {d} + 1;let:{d} & scalar writable;{+use};end block", 2},
    {"block", "", "root",
     "block;real(8) s;s = 3;let:s & scalar writable;{statement};r = s;end block;{p} = s", 2},
    {"block", "", "root", "r = {value};block;asynchronous :: r;r = r + 1;end block;{p} = r", 1},
    {"block", "vector", "",
     "block;real(8) {d}(0:{n});{d} = {value};let:{d} & vector sequence whole writable & "
     "ubound({d}, 1);{+use};end block", 8},
    {"block", "integer writable", "",
     "block;real(8) {d}(abs({v}) + 1);{v} = {v} + 1;{d} = {value};let:{d} & vector sequence whole "
     "writable & size({d});{+use};end block"},
    {"block", "text", "",
     "block;character(len({v}) + 1) {d};{d} = {letters};let:{d} & text writable;{+use};end block"},
    {"block", "", "allocatables", "{allocatable}"},
    {"allocatable", "", "",
     "block;real(8), allocatable :: {d}(:);{+allocation};{+allocated};end block"},
    {"allocatable", "vector", "",
     "block;real(8), allocatable :: {d}(:);{+allocation};{+allocated};end block", 8},
    {"allocatable", "vector", "outer",
     "declare:real(8), allocatable :: {d}(:);{+allocation};{+allocated}", 24},
    {"allocatable", "matrix", "",
     "block;real(8), allocatable :: {d}(:, :);allocate ({d}(0:{n}, {m}));{d} = {value};"
     "let:{d} & matrix sequence writable & ubound({d}, 1) & size({d}, 2);{+use};end block"},
    {"allocatable", "vector", "",
     "block;real(8), allocatable :: {d}(:);real, allocatable :: e{d}(:);allocate (e{d}(-1:{n}));"
     "e{d} = 0.1;e{d}(1) = {value};{d} = e{d};{+allocated};end block"},
    {"allocation", "", "", "allocate ({d}(0:2));{d} = {value}"},
    {"allocation", "vector", "", "allocate ({d}(-1:{n}));{d}(:) = {value};{d}(1:) = {v}(1:{n})"},
    {"allocation", "vector", "", "{+refill}"},
    {"allocation", "vector", "", "allocate ({d}(0:1));{d} = 3;if ({test}) {+refill}"},
    {"allocation", "vector", "", "if ({test}) then;{+refill};else;{d} = [1d0, {value}];end if"},
    {"refill", "", "", "{d} = [1, 2, 3]", 1},
    {"refill", "vector", "", "{d} = {v}(1:{n}) + 1"},
    {"refill", "vector whole", "", "{d} = {v}"},
    {"allocated", "", "",
     "let:{d} & vector sequence whole allocatable writable & ubound({d}, 1);{+use}"},
    {"allocated", "", "",
     "let:{d} & vector sequence whole allocatable writable & ubound({d}, 1);{+use};"
     "deallocate ({d})", 1},

    // Calls.
    {"subroutine", "", "", "subroutine {f}({dummies});{statements}"},
    {"function", "", "", "function {f}({dummies}) result(own);{statements};own = own + {cell}"},
    {"call", "", "", "{home};{arguments};call {f}({actuals})|{+subroutine}", 20},
    {"call", "", "", "own = {effect};{outlet} = own"},
    // Not straight to the outlet: gfortran 12 copies a section back after the assignment, over it.
    {"call", "", "", "own = {cell} + {query};{outlet} = own"},
    {"call", "", "",
     "{home};{arguments};if ({f}({actuals}) > 2) own = 3;if ({f}({actuals}) > 2) own = own + 4;"
     "{outlet} = own|{+function}", 2},
    {"call", "scalar writable", "",
     "{home};pass:k{d}=2;pass:{d}={v};pass:e{d}=own;dummy:real(8) {d}, e{d};give:{d} & scalar;"
     "{more};call {f}({actuals})|recursive subroutine {f}({dummies});{statement};"
     "if (k{d} > 0) call {f}(k{d} - 1, e{d}, {d}{others});{statement}", 6},
    {"call", "vector writable", "",
     "{known_home};pass:{d}={v}(2:{n});pass:e{d}={+overlap};dummy:real(8), intent(inout) :: {d};"
     "dummy:real(8), intent(in) :: e{d};give:{d} & scalar;pure:;give:e{d} & scalar fixed;{shared};"
     "call {f}({actuals})|elemental subroutine {f}({dummies});"
     "{d} = e{d} + {cell};{assignment}", 10},
    {"call", "vector writable", "",
     "{known_home};pure:;pass:{d}={v}(1:{n} - 1);pass:e{d}={+overlap};"
     "dummy:real(8), intent(in) :: {d}, e{d};give:{d} & scalar fixed;give:e{d} & scalar fixed;"
     "{shared};{v}(2:{n}) = {f}({actuals})|elemental function {f}({dummies}) result(own);"
     "own = {value};if ({test}) own = {value}", 10},
    {"call", "", "modules", "generic:@g{d};{-by_function};{-by_shape};{by_real}", 2},
    {"call", "", "modules", "generic:@g{d};{-by_real};{by_shape};{-by_integer}", 1},
    {"call", "", "modules", "generic:@g{d};{-by_real};{by_integer}", 1},
    {"call", "", "modules", "generic:@g{d};{-by_real};{by_function}", 1},
    {"effect", "", "", "{home};{arguments};{f}({actuals})|{+function}"},
    {"query", "", "", "pure:;{home};{arguments};{f}({actuals})|{+function}"},
    {"overlap", "", "", "2*{v}(1:{n} - 1)"},
    {"overlap", "", "", "{v}({n}:2:-1) + {cell}"},
    {"overlap", "", "", "{v}({n}) + 1", 2},
    {"by_real", "", "", "home:module;{real_argument};{+specific}|{+subroutine}"},
    {"by_integer", "", "", "home:module;{integer_argument};{+specific}|{+subroutine}"},
    {"by_shape", "", "", "home:module;{shaped_argument};{+specific}|{+subroutine}"},
    {"by_function", "", "", "home:module;{function_argument};{+specific}|{+subroutine}"},
    {"specific", "", "",
     "{shared};export:interface {g};export:module procedure {f};export:end interface;"
     "call {g}({actuals})"},
    {"home", "", "", "home:external"},
    {"home", "", "", "{known_home}", 2},
    {"home", "", "modules", "home:module", 6},
    {"home", "", "internal host", "home:internal", 8},
    {"known_home", "", "", "home:declared"},
    {"known_home", "", "modules", "home:module"},
    {"known_home", "", "internal host", "home:internal"},

    // What a callee can reach.
    {"arguments", "", "", "{argument};{more}"},
    {"arguments", "", "", "{argument};{argument};{more}"},
    {"arguments", "", "interface", "keywords:;{argument};{argument};{more}", 2},
    {"more", "", "", "", 1},
    {"more", "", "", "{argument}", 2},
    {"more", "", "", "{shared}"},
    {"more", "", "contained", "{shared};{shared}"},
    {"argument", "", "", "", 0},
    {"argument", "", "", "{real_argument}", 12},
    {"argument", "", "", "{array_argument}", 18},
    {"argument", "", "", "{integer_argument}", 2},
    {"argument", "", "", "{passed_on}", 4},
    {"argument", "", "characters", "{text_argument}", 6},
    {"argument", "", "interface", "{shaped_argument}", 6},
    {"argument", "", "interface", "{optional_argument}", 6},
    {"argument", "", "room", "{function_argument}", 1},
    {"argument", "", "room effects",
     "pass:{d}={passed_subroutine};dummy:external {d};give:{d} & subroutine", 2},
    {"argument", "", "room effects modular",
     "pass:{d}={passed_subroutine};dummy:procedure({pattern}) {d};give:{d} & subroutine", 2},
    {"intent", "", "", "", 8},
    {"intent", "", "", "dummy:intent(in) {d};freeze:", 2},
    {"intent", "writable", "", "dummy:intent(inout) {d}"},
    {"real_argument", "", "", "pass:{d}=({value});dummy:real(8) {d};give:{d} & scalar fixed"},
    {"real_argument", "scalar", "", "pass:{d}={v};{+real}", 16},
    {"real_argument", "vector", "", "pass:{d}={v}({n});{+real}"},
    {"real", "", "", "dummy:real(8) {d};give:{d} & scalar;{+intent}", 12},
    {"real", "", "interface", "dummy:real(8), value :: {d};give:{d} & scalar writable"},
    {"real", "writable", "", "dummy:real(8), intent(out) :: {d};first:{d} = 3;give:{d} & scalar"},
    {"integer_argument", "", "", "pass:{d}=2;dummy:integer {d};give:{d} & integer fixed", 1},
    {"integer_argument", "integer", "",
     "pass:{d}={v};dummy:integer {d};give:{d} & integer;{+intent}"},
    {"integer_argument", "integer", "interface",
     "pass:{d}={v};dummy:integer, value :: {d};give:{d} & integer writable", 2},
    {"array_argument", "", "", "", 0},
    {"array_argument", "vector sequence", "", "pass:n{d}={n};pass:{d}={v}(1);{+vector}"},
    {"array_argument", "vector", "", "pass:n{d}={n};pass:{d}={v};{+vector}", 2},
    {"array_argument", "vector", "", "copies:;pass:n{d}={n};pass:{d}={v}({n}:1:-1);{+vector}", 2},
    {"array_argument", "vector", "", "pass:n{d}={n};pass:{d}={v}(1:{n});{+vector}", 2},
    {"array_argument", "vector wide", "", "pass:n{d}={n};pass:{d}={v}({i});{+vector}"},
    {"array_argument", "vector sequence", "",
     "pass:n{d}=({n} + 1)/2;pass:{d}={v}(1);pass:k{d}=2;{+strided}", 2},
    {"array_argument", "vector wide", "",
     "pass:n{d}=2;pass:m{d}=2;pass:{d}={v}(0);pass:l{d}=3;{+matrix}", 2},
    {"array_argument", "matrix sequence", "", "pass:n{d}={n};pass:{d}={v}(1, {m});{+vector}"},
    {"array_argument", "matrix", "", "pass:n{d}={n};pass:{d}={v}(1:{n}, 1);{+vector}", 2},
    {"array_argument", "matrix", "", "copies:;pass:n{d}={m};pass:{d}={v}(1, 1:{m});{+vector}", 2},
    {"array_argument", "matrix sequence", "",
     "pass:n{d}={m};pass:{d}={v}({n}, 1);pass:k{d}=size({v}, 1);{+strided}"},
    {"array_argument", "matrix sequence", "",
     "pass:n{d}={n};pass:m{d}={m};pass:{d}={v}(1, 1);pass:l{d}=size({v}, 1);{+matrix}", 14},
    {"array_argument", "matrix wide", "",
     "pass:n{d}={n};pass:{d}={v}(1, 0);pass:e{d}={v}(1, 2);dummy:real(8) e{d}(n{d});"
     "give:e{d} & vector sequence whole & n{d};dummy:real(8) {d}(n{d});"
     "give:{d} & vector sequence whole & n{d}"},
    {"array_argument", "strided", "", "pass:n{d}={n};pass:{d}={v};pass:k{d}={m};{+strided}"},
    {"vector", "", "", "dummy:real(8) {d}(n{d});give:{d} & vector sequence whole & n{d};{+intent}"},
    {"vector", "", "", "dummy:real(8) {d}(*);give:{d} & vector sequence & n{d};{+intent}"},
    {"vector", "writable", "",
     "dummy:real(8), intent(out) :: {d}(n{d});first:{d} = 3;"
     "give:{d} & vector sequence whole & n{d}", 1},
    {"strided", "", "", "dummy:real(8) {d}(*);give:{d} & strided & n{d} & k{d};{+intent}"},
    {"matrix", "", "",
     "dummy:real(8) {d}(l{d}, *);give:{d} & matrix sequence & n{d} & m{d};{+intent}"},
    // Not a constant: gfortran would crash as it copies a section of that back.
    {"shaped_argument", "", "",
     "pass:{d}=[own, {value}];dummy:real(8) {d}(:);give:{d} & vector whole fixed & size({d})", 1},
    {"shaped_argument", "vector", "", "pass:{d}={v}(1:{n});{+shaped}"},
    {"shaped_argument", "vector", "", "copies:;pass:{d}={v}({n}:1:-2);{+shaped}"},
    {"shaped_argument", "vector whole", "", "pass:{d}={v};{+shaped}"},
    {"shaped_argument", "matrix", "", "copies:;pass:{d}={v}({n}, 1:{m});{+shaped}"},
    {"shaped_argument", "vector wide", "",
     "pass:{d}={v}(1:{n} + 1);dummy:real(8) {d}(0:);give:{d} & vector whole & ubound({d}, 1)"},
    {"shaped_argument", "vector allocatable", "",
     "pass:{d}={v};dummy:real(8), allocatable :: {d}(:);give:{d} & vector & 1;{+intent}", 8},
    {"shaped_argument", "vector allocatable writable", "outer undefined",
     "pass:{d}={v};dummy:real(8), allocatable, intent(out) :: {d}(:);first:allocate ({d}(0:9));"
     "first:{d}(0:9) = 3;give:{d} & vector & 9"},
    {"shaped", "", "", "dummy:real(8) {d}(:);give:{d} & vector whole & size({d});{+intent}"},
    {"optional_argument", "", "", "pass:{d}=;{+optional};give:{d} & optional writable"},
    {"optional_argument", "scalar", "", "pass:{d}={v};{+optional};give:{d} & optional"},
    {"optional_argument", "optional", "", "pass:{d}={v};{+optional};give:{d} & optional", 16},
    {"optional_argument", "vector", "",
     "pass:{d}={v}(1:{n});dummy:real(8), optional :: {d}(:);give:{d} & optional_vector", 2},
    {"optional", "", "", "dummy:real(8), optional :: {d}"},
    {"text_argument", "", "", "pass:{d}='ABC';dummy:character(*) {d};give:{d} & text fixed", 1},
    {"text_argument", "text", "", "pass:{d}={v};dummy:character(*) {d};give:{d} & text;{+intent}"},
    {"text_argument", "text", "", "pass:{d}={v}(2:);dummy:character(*) {d};give:{d} & text"},
    {"text_argument", "text", "",
     "pass:n{d}=len({v})/2;pass:{d}={v};dummy:character(n{d}) {d};give:{d} & text;{+intent}"},
    {"text_argument", "text long", "", "pass:{d}={v};dummy:character(2) {d};give:{d} & text"},
    {"function_argument", "", "",
     "pass:{d}={passed_function};dummy:real(8), external :: {d};give:{d} & function"},
    {"passed_on", "", "", "{real_argument}", 0},
    {"passed_on", "subroutine", "", "pass:{d}={v};dummy:external {d};give:{d} & subroutine"},
    {"passed_on", "function", "",
     "pass:{d}={v};dummy:real(8), external :: {d};give:{d} & function"},
    {"passed_on", "optional", "interface", "pass:{d}={v};{+optional};give:{d} & optional"},
    {"passed_on", "matrix", "interface",
     "copies:;pass:{d}={v}(1:{n}, 1:{m});dummy:real(8) {d}(:, :);"
     "give:{d} & matrix & size({d}, 1) & size({d}, 2);{+intent}"},
    {"passed_on", "scalar", "", "pass:{d}={v};{+real}", 1},
    {"passed_subroutine", "", "",
     "{home};pass:{d}=;dummy:real(8) {d};give:{d} & scalar writable;{shared};{f}|{+subroutine}"},
    {"passed_function", "", "",
     "pure:;{home};pass:{d}=;dummy:real(8) {d};give:{d} & scalar fixed;{shared};{f}|{+function}"},
    {"pattern", "", "",
     "home:module;pass:{d}=;dummy:real(8) {d};{f}|subroutine {f}({dummies});{d} = 0"},
    {"shared", "", "", "", 1},
    {"shared", "", "effects",
     "local:real(8) :: {d} = 1;first:{d} = {d} + 1;give:{d} & scalar writable", 2},
    {"shared", "", "",
     "local:real(8) {d}(3);first:{d} = 1;give:{d} & vector sequence whole writable & 3", 1},
    {"shared", "common_g", "", "local:real(8) {d};local:common /shared/ {d};give:{d} & scalar", 8},
    {"shared", "common_parts", "",
     "local:real(8) {d}(4);local:common /parts/ {d};give:{d} & vector sequence whole & 4"},
    {"shared", "common_parts", "",
     "local:real(8) {d}(2), e{d}, f{d};local:common /parts/ {d}, e{d}, f{d};"
     "give:{d} & vector sequence whole & 2;give:f{d} & scalar"},
    {"shared", "module_o", "", "use:;give:o & scalar", 8},
    {"shared", "module_ov", "", "use:;give:ov & vector sequence whole & 3", 8},
    {"shared", "scalar hosted", "contained", "give:{v} & scalar", 16},
    {"shared", "integer hosted", "contained", "give:{v} & integer", 16},
    {"shared", "text hosted", "contained", "give:{v} & text", 16},
    {"shared", "optional hosted", "contained", "give:{v} & optional", 16},
    {"shared", "vector hosted", "contained", "give:{v} & vector & {n}", 16},
    {"shared", "matrix hosted", "contained", "give:{v} & matrix & {n} & {m}", 16},
    {"shared", "statement_function", "contained", "give:blend(2d0, 1d0) & scalar fixed", 16},
});
// clang-format on

/// What the routine's own fragments can reach, if the feature is on: as for `let`, after the name
/// of its storage. Those with such traits as `common_g` are ways for a callee to reach a global.
struct Reachable {
  std::string_view feature;
  std::string_view storage;
  std::string_view variable;
};

constexpr auto reachables = std::to_array<Reachable>({
    {"", "s", "s & scalar writable hosted"},
    {"", "r", "r & scalar writable hosted"},
    {"", "t", "t & scalar writable hosted"},
    {"", "kept", "kept & integer writable hosted"},
    {"", "a", "a & vector sequence whole wide writable hosted & (n + 1)"},
    {"", "w", "w & vector sequence whole wide writable hosted & (n + 1)"},
    {"", "x", "x & vector sequence whole wide hosted & (n + 1)"},
    {"", "c", "c & matrix sequence wide writable hosted & (n + 1) & max(m, 1)"},
    {"characters", "word", "word & text long writable hosted"},
    {"characters", "title", "title & text writable hosted"},
    {"functions", "s", "blend & statement_function near"},
    {"globals", "v", "v & scalar writable hosted"},
    {"globals", "g", "g & scalar writable hosted"},
    {"globals", "g", "g & common_g global writable"},
    {"globals", "parts", "g1 & scalar writable hosted"},
    {"globals", "parts", "gv & vector sequence whole writable hosted & 3"},
    {"globals", "parts", "parts & common_parts global writable"},
    {"modules", "o", "o & scalar writable"},
    {"modules", "o", "o & module_o global writable"},
    {"modules", "ov", "ov & vector sequence whole writable & 3"},
    {"modules", "ov", "ov & module_ov global writable"},
});

}  // namespace pmsc::validate
