#pragma once

// The grammar of derived types, shared allocatables, array-valued functions, associate names and
// pointers, in the notation of fragments.hpp. A `{v}` with the trait `structure` has the type
// `@cell`, and one with `bag` the type `@bag`, whose `items` are allocated. The directive `types:`
// puts those types and their procedures into the program's module.

#include <algorithm>

#include "validate/generate/fragments.hpp"

namespace pmsc::validate {

// clang-format off
constexpr std::string_view object_declarations =
    "type @cell;real(8) :: val = 1;real(8) :: row(3) = [2, 3, 4];integer :: cnt = 2;contains;"
    "procedure, non_overridable :: bump => @bump;procedure, pass(me), non_overridable :: mixed => @mixed;"
    "procedure, non_overridable :: times => @times;generic :: operator(*) => times;"
    "generic :: change => bump;end type;"
    "type, extends(@cell) :: @rich;real(8) :: extra = 5;end type;"
    "type, extends(@rich) :: @richer;real(8), allocatable :: more(:);end type;"
    "type @bag;real(8), allocatable :: items(:);type(@cell) :: head = @cell(7d0, 8d0, 1);"
    "type(@cell), allocatable :: cells(:);end type;"
    "type(@cell), parameter :: @unit = @cell(val=0.5d0, cnt=3);"
    "type(@bag) :: @store;real(8), allocatable :: @pool(:);"
    "interface operator(+);module procedure @plus;end interface;"
    "interface operator(.dot.);module procedure @dot;end interface;"
    "interface assignment(=);module procedure @from_real;end interface;";

constexpr std::string_view object_procedures =
    "elemental subroutine @bump(me, by);class(@cell), intent(inout) :: me;real(8), intent(in) :: by;"
    "me%row(2) = me%val + by;if (by > 0) me%val = by;end subroutine;"
    "real(8) function @mixed(by, me);class(@cell), intent(in) :: me;real(8), intent(in) :: by;"
    "@mixed = by - me%row(me%cnt);end function;"
    "type(@cell) function @times(me, by);class(@cell), intent(in) :: me;real(8), intent(in) :: by;"
    "@times%val = me%val*by;end function;"
    "function @plus(one, two) result(res);type(@cell), intent(in) :: one, two;type(@cell) :: res;"
    "res = one;res%row = one%row(3:1:-1) + two%val;end function;"
    "real(8) function @dot(one, two);type(@cell), intent(in) :: one, two;@dot = one%val - two%row(1);end function;"
    "elemental subroutine @from_real(me, by);type(@cell), intent(inout) :: me;real(8), intent(in) :: by;"
    "me%row(1) = me%val;me%val = by;end subroutine;"
    "real(8) function @spent(me);type(@cell), value :: me;me%val = me%val + me%row(1);@spent = me%val;end function;"
    "subroutine @reset(me);type(@cell), intent(out) :: me;me%row(3) = 9;end subroutine;"
    "subroutine @shift(list, last);type(@cell) :: list(0:);type(@cell), optional :: last;integer at;"
    "do at = 1, size(list) - 1;list(at)%row(2) = list(at - 1)%val;end do;"
    "if (present(last)) last = list(0);end subroutine;"
    "subroutine @pair(list);type(@cell) :: list(2);list(2)%val = list(1)%row(3);end subroutine;"
    "subroutine @probe(me, res);class(@cell) :: me;real(8) res;select type (me);"
    "class is (@rich);me%extra = me%val + 1;res = 2;type is (@richer);me%more = [me%extra, res];res = 3;"
    "class default;res = me%val;end select;end subroutine;"
    "subroutine @grow(me, by);type(@bag) :: me;real(8), value :: by;call @append(me%items, by);"
    "me%head%val = size(me%items);end subroutine;"
    "subroutine @append(list, by);real(8), allocatable :: list(:), longer(:);real(8), value :: by;"
    "if (.not. allocated(list)) allocate (list(0:0), source=by);"
    "allocate (longer(lbound(list, 1):ubound(list, 1) + 1));longer(:ubound(list, 1)) = list;"
    "longer(ubound(longer, 1)) = by;call move_alloc(longer, list);end subroutine;"
    "subroutine @make(list, upto);real(8), allocatable, intent(out) :: list(:);integer, value :: upto;"
    "allocate (list(-1:upto));list = upto;end subroutine;"
    "subroutine @stock(by);real(8), value :: by;@pool = [by, 2*by];@store%items = @pool + 1;end subroutine;"
    "subroutine @edges(grid, lo, hi);integer lo(1), hi(1);real(8) grid(lo(1):hi(1));"
    "grid(hi(1)) = grid(lo(1)) + lbound(grid, 1);end subroutine;"
    "function @reversed(list);real(8), intent(in) :: list(:);real(8) @reversed(0:size(list) - 1);"
    "@reversed = list(size(list):1:-1);end function;"
    "function @ramp(me);type(@cell), intent(in) :: me;real(8) @ramp(me%cnt + 1);integer at;"
    "@ramp = [(me%val + at, at = 0, me%cnt)];end function;"
    "function @above(list, by);real(8), intent(in) :: list(:), by;real(8), allocatable :: @above(:);"
    "@above = [by, pack(list, list > by)];end function;"
    "pure integer function @half(whole);integer, intent(in) :: whole;@half = (whole + 1)/2;end function;"
    "function @front(list);real(8), intent(in) :: list(:);real(8) @front(@half(size(list)));"
    "@front = list(:size(@front));end function;";

constexpr auto object_fragments = std::to_array<Fragment>({
    {"object", "", "", "types:;declare:type(@cell) {d};let:{d} & structure writable;{+on_cell};{+on_cell}"},
    {"object", "", "", "types:;block;type(@cell) {d}(2, 0:1);let:{d}(2, modulo({i}, 2)) & structure writable;"
                       "{+on_cell};{p} = sum({d}%val) + {d}(2, 0)%row(2);end block"},
    {"object", "", "", "types:;declare:type(@cell) {d}(4);{d}(2)%val = {value};{+on_list};{+on_list};"
                       "{p} = sum({d}%row(2)) + {d}(1 + modulo({i}, 4))%val", 8},
    {"object", "", "", "types:;declare:type(@bag) {d};{d}%items = [{value}, 1d0];let:{d} & bag writable;{+on_bag};{+on_bag}", 8},
    {"object", "", "", "types:;block;type(@bag), allocatable :: {d}(:);allocate ({d}(2));{d}(1)%items = x(1:2);"
                       "allocate ({d}(2)%items(0:2), source={value});let:{d}(1 + modulo(n, 2)) & bag writable;{+on_bag};"
                       "{d}(1) = {d}(2);{p} = sum({d}(1)%items);end block"},
    {"object", "", "", "types:;call @stock({value});let:@store & bag writable;{+on_bag};{p} = @pool(2) + size(@pool)"},
    {"object", "", "", "types:;call @append(@pool, {value});{p} = sum(@pool);if ({t}) deallocate (@pool)", 2},
    {"object", "", "", "types:;declare:real(8), allocatable :: {d}(:);{+reallocation};{+reallocation};"
                       "if (allocated({d})) {p} = {d}(ubound({d}, 1)) + lbound({d}, 1)", 8},
    {"object", "", "", "types:;declare:class(@cell), allocatable :: {d};if (allocated({d})) deallocate ({d});"
                       "if ({t}) then;{+dynamic};else;{+dynamic};end if;call @probe({d}, r);"
                       "select type ({d}x => {d});type is (@cell);{p} = {d}x%val;class is (@rich);{p} = {d}x%extra;end select"},
    {"object", "", "", "types:;declare:type(@richer) {d};{d}%extra = {value};call @probe({d}, r);"
                       "let:{d}%@cell & structure writable;{+on_cell};{p} = {d}%val + {d}%more(1)", 2},
    {"object", "", "", "types:;{array_function}", 8},
    {"object", "vector", "", "associate ({d} => {v}({n}:1:-1));let:{d} & vector whole & {n};{+use};end associate"},
    {"object", "matrix", "", "associate ({d} => {v}({n}, 1:{m}));let:{d} & vector whole & {m};{+use};end associate"},
    {"object", "", "", "kept = 1;associate ({d} => a(kept), {d}x => a(1:2) + {e}, {d}y => b(kept + 1::2));kept = 2;"
                       "{d} = {d}x(2);a(2) = {d}x(1) + {d};{d}y(2:3) = {d}y(1:2) + lbound({d}y, 1);end associate"},
    {"object", "", "", "declare:real(8), target :: {d}x(0:3), {d}y(2, 4);declare:real(8), pointer :: {d}(:), {d}z(:);"
                       "{d}x = x(0:3);{d}y = {value};{+pointing};if ({t}) then;{+pointing};end if;{d}z => {d};"
                       "{+pointing};{d}(2) = {d}z(1) + size({d}z);if ({d}z(2) > 1) {d}z(1:2) = {d}(2:1:-1);"
                       "{p} = sum({d}x) - sum({d}y(1, :)) + {d}y(2, 2)", 8},
    {"object", "", "", "declare:real(8), target :: {d}x(2), {d}y(2);declare:real(8), pointer :: {d}(:), {d}z(:), {d}w(:);"
                       "{d}x = {value};{d}y = 1;{d} => {d}x;{d}z => {d}y;nullify ({d}w);do {j} = 1, n;{d}z(1) = {d}(1) + {d}z(2);"
                       "{d}w => {d};{d} => {d}z;{d}z => {d}w;end do;if (associated({d}w)) {p} = {d}x(1) - {d}(1)"},
    {"object", "", "", "types:;declare:type(@cell), target :: {d}x(2);declare:type(@cell), pointer :: {d};"
                       "{d} => {d}x(1 + modulo({i}, 2));let:{d} & structure writable;{+on_cell};{p} = {d}x(1)%val + {d}x(2)%row(2)"},

    {"on_cell", "structure", "", "{v}%val = {value};{p} = {v}%row(2)"},
    {"on_cell", "structure", "", "let:{v}%row & vector sequence whole & 3;{+use}"},
    {"on_cell", "structure", "", "let:{v}%val & scalar;{+use}"},
    {"on_cell", "structure", "", "do {j} = 1, {v}%cnt;{v}%row({j} + 1) = {v}%row({j}) + {e};end do;{p} = {v}%row(3)"},
    {"on_cell", "structure", "", "{v} = @cell({v}%row(1), [{value}, {v}%val, 1d0]);{p} = {v}%row(2)"},
    {"on_cell", "structure", "", "if ({t}) {v} = @unit;{p} = {v}%val + @unit%row(@unit%cnt)", 2},
    {"on_cell", "structure", "", "call {v}%bump({value});{p} = {v}%val"},
    {"on_cell", "structure", "", "call {v}%change(by={value});{p} = {v}%mixed({value})"},
    {"on_cell", "structure", "", "{v} = {v} + {v}*({value});{p} = {v} .dot. (@unit + {v})"},
    {"on_cell", "structure", "", "{v} = {v}%row(1) + 1;{p} = {v}%row(1) - {v}%val"},
    {"on_cell", "structure", "", "{v}%val = 3;call @reset({v});{p} = {v}%val + {v}%row(3)"},
    {"on_cell", "structure", "", "r = @spent({v});{p} = r - 2*{v}%val", 2},
    {"on_cell", "structure", "", "{p} = sum(@ramp({v}))", 2},
    {"on_cell", "structure", "", "associate ({d}v => {v});{d}v%row(2:3) = {d}v%row(1:2) + {e};end associate;{p} = {v}%row(3)"},

    {"on_list", "", "", "{d}(2:4) = {d}(1:3)"},
    {"on_list", "", "", "{d}%val = {d}(4:1:-1)%val + x(1:4)"},
    {"on_list", "", "", "{d}(1:2) = [{d}(2), @cell({value})]"},
    {"on_list", "", "output", "print *, {d}(2:3), {d}(1)", 1},
    {"on_list", "", "", "{d}(::2) = {d}(2)"},
    {"on_list", "", "", "{d}(2:3) = x(1:2)"},
    {"on_list", "", "", "call {d}(1:3)%bump(x(1:3))"},
    {"on_list", "", "", "call @shift({d}(4:1:-2))"},
    {"on_list", "", "", "call @shift({d}(2:), last={d}(1))"},
    {"on_list", "", "", "call @pair({d}(2:3))"},
    {"on_list", "", "", "where ({d}%val > 1) {d}%row(2) = {e}"},
    {"on_list", "", "", "let:{d}(2:4)%val & column writable;associate ({d}c => {v});{d}c(2:) = {d}c(1) + 1;end associate"},

    {"on_bag", "bag", "", "{p} = sum({v}%items) + {v}%head%val + {v}%head%row(2)"},
    {"on_bag", "bag", "", "call @grow({v}, {value});{p} = {v}%items(ubound({v}%items, 1)) + {v}%head%val"},
    {"on_bag", "bag", "", "{v}%items = [{v}%items, {value}];{p} = sum({v}%items) + lbound({v}%items, 1)"},
    {"on_bag", "bag", "", "block;type(@bag) {d}b;{d}b = {v};{v}%items = {value};{p} = sum({d}b%items);{v} = {d}b;end block"},
    {"on_bag", "bag", "", "{v} = @bag({v}%items*2, cells=[{v}%head, @unit]);{p} = {v}%cells(2)%val + sum({v}%items)"},
    {"on_bag", "bag", "", "if (allocated({v}%cells)) deallocate ({v}%cells);allocate ({v}%cells(0:1));"
                          "{v}%cells(0)%val = {value};call @shift({v}%cells);let:{v}%cells(1) & structure;{+on_cell}"},
    {"on_bag", "bag", "", "if (.not. allocated({v}%cells)) allocate ({v}%cells(0));{v}%cells = [{v}%head, {v}%cells, @unit];"
                          "{p} = sum({v}%cells%val) + {v}%cells(2)%row(1)"},
    {"on_bag", "bag", "", "let:{v}%head & structure;{+on_cell}"},

    {"reallocation", "", "", "if (allocated({d})) deallocate ({d});allocate ({d}(0:modulo({i}, 3)));{d} = {value}"},
    {"reallocation", "", "", "if (.not. allocated({d})) allocate ({d}, source=x(1:2) + {e})"},
    {"reallocation", "", "", "allocate ({d}, mold=x, stat=kept);{d} = {value}"},
    {"reallocation", "", "", "call @append({d}, {value})"},
    {"reallocation", "", "", "call @make({d}, modulo({i}, 3))"},
    {"reallocation", "", "", "{d} = @above(x(1:3), {value})"},
    {"reallocation", "", "", "if (allocated({d})) call move_alloc({d}, @pool)", 2},
    {"reallocation", "", "undefined", "if (allocated({d})) deallocate ({d});allocate ({d}(2));if ({t}) {d}(2) = 1"},

    {"dynamic", "", "", "allocate ({d})"},
    {"dynamic", "", "", "allocate (@rich :: {d})"},
    {"dynamic", "", "", "allocate (@richer :: {d})"},
    {"dynamic", "", "", "allocate ({d}, source=@rich({value}, 3d0, 1, 6d0))"},

    {"array_function", "", "", "a(1:n) = @reversed(a(1:n)) + b(1:n)"},
    {"array_function", "", "", "{p} = sum(@reversed(@reversed(x(1:3)) - a(0:2))*[1, 2, 4]) + lbound(@reversed(x), 1)"},
    {"array_function", "", "", "{p} = sum(@above(a(1:n), {value})) + size(@above(x(1:2), 0d0))"},
    {"array_function", "", "", "a(1:2) = @front(a(3:0:-1))"},
    {"array_function", "", "", "where (x(1:3) > 0) a(1:3) = @reversed(a(1:3))"},
    {"array_function", "", "", "call @edges(a(1:3), [n], [n + 2])"},

    {"pointing", "", "", "{d} => {d}x"},
    {"pointing", "", "", "{d} => {d}x(3:1:-1)"},
    {"pointing", "", "", "{d} => {d}y(1 + modulo({i}, 2), :)"},
    {"pointing", "", "", "{d} => {d}y(:, 2)"},
});
// clang-format on

constexpr auto all_fragments = [] {
  std::array<Fragment, fragments.size() + object_fragments.size()> all;
  std::ranges::copy(object_fragments, std::ranges::copy(fragments, all.begin()).out);
  return all;
}();

}  // namespace pmsc::validate
