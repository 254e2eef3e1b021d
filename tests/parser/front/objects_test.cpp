#include <gtest/gtest.h>

#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

constexpr const char* object_types = R"(module shapes
type point
  real :: x = 1, y
end type
type line
  type(point) :: ends(2)
  real, pointer :: p(:), q(:)
end type
type node
  type(node), pointer :: next
  real :: value
end type
contains
subroutine lift(a); type(point) :: a; a%y = a%x; end subroutine
subroutine aim(l, t); type(line) :: l; real, target :: t(:); l%p => t; end subroutine
subroutine turn(p); real, pointer :: p(:); nullify(p); end subroutine
end module
)";

/// The core of a subroutine that uses those types, or the message of its refusal.
std::string with_objects(const std::string& dummies, const std::string& body) {
  const Routine routine = routines_in(fmt::format("{}subroutine s({}); use shapes\n{}\nend\n",
                                                  object_types, dummies, body))
                              .back();
  return routine.refusal ? routine.refusal->message : core_text(routine);
}

TEST(Objects, APathOfComponentsIsAVariable) {
  EXPECT_EQ(with_objects("l, i", "type(line) l(3); l(i)%ends(2)%x = l(1)%ends(i)%y"),
            "l%ends%x(i,2):S1 = l%ends%y(1,i):R1");
  EXPECT_EQ(with_objects("a, b", "type(point) a, b; a = b"), "a%x:S1 = b%x:R1; a%y:S2 = b%y:R2");
}

TEST(Objects, ACallGetsOnlyTheComponentsThatItUses) {
  const Routine caller =
      routines_in(std::string(object_types) +
                  "subroutine s(a); use shapes; type(point) a; call lift(a); end")
          .back();
  EXPECT_FALSE(variable_named(caller, "a%x").written);
  EXPECT_TRUE(variable_named(caller, "a%y").written);
  EXPECT_EQ(caller.reads, 1);
}

TEST(Objects, ACalleesPointerMayComeToItsTargetDummy) {
  const Routine caller = routines_in(R"(subroutine s(x); call poke(x); end
subroutine poke(y); use iso_c_binding; real, target :: y; real, pointer :: p
call point(p, c_loc(y)); call set(p); end
subroutine set(p); real p; p = 1; end
subroutine point(p, address); end)")
                             .front();
  EXPECT_TRUE(variable_named(caller, "x").written);
}

TEST(Objects, AnAssignmentIsDefinedByAnyOfTheModulesUsed) {
  std::string text;
  for (const char letter : {'a', 'b', 'c'}) {
    text += fmt::format(R"(module m{0}; type t{0}; real x, y; end type
interface assignment(=); module procedure set{0}; end interface
contains; subroutine set{0}(l, r); type(t{0}), intent(inout) :: l; type(t{0}), intent(in) :: r
l%x = r%x; end subroutine; end module
)",
                        letter);
  }
  const Routine user =
      routines_in(text + "subroutine s(l, r); use ma; use mb; use mc; type(tc) l, r; l = r; end")
          .back();
  EXPECT_EQ(user.writes, 1);
  EXPECT_TRUE(variable_named(user, "l%x").written);
}

TEST(Objects, AnAssociateNameIsItsSection) {
  EXPECT_EQ(
      with_objects("a, n", "real a(9,9); associate (z => a(n,3:7:2)); z(2) = 0; end associate"),
      "a(n,5):S1 = 0.0");
}

TEST(Objects, WhatMayOverlapIsRefusedByName) {
  EXPECT_EQ(with_objects("l", "type(line) l; l%p(1) = l%q(1)"),
            "'l%p' may overlap 'l%q' through a pointer");
  EXPECT_EQ(with_objects("l", "type(line) l(2); l(1)%p(1) = 0"),
            "'l%p' may overlap 'l%p' of another element through a pointer");
  EXPECT_EQ(
      with_objects("", "type(line) l; real, target :: t(2); call aim(l, t); t(1) = 0; x = l%p(1)"),
      "'l%p' may overlap 't' through a pointer");
  EXPECT_EQ(with_objects("l, t", "type(line) l; real, target :: t(2); l%p => t; x = l%p(1)"),
            "'l%p' may overlap 't' through a pointer");
  EXPECT_EQ(with_objects("t", "real, target :: t(2); real, pointer :: p(:); p => t; call turn(p)"),
            "'turn' may give the pointer 'p' another target, which is not supported");
  EXPECT_EQ(with_objects("",
                         "real, allocatable, target :: a(:), b(:); real, pointer :: p(:)\n"
                         "allocate(a(2)); p => a; call move_alloc(a, b); p = 0"),
            "'p' stands for 'a', which may be given other storage meanwhile");
  EXPECT_EQ(with_objects("n", "type(node) n; x = n%next%value"),
            "'next' leads to its own type, as in a linked list, which is not supported");
}

TEST(Objects, WhatCannotOverlapIsModelled) {
  EXPECT_EQ(with_objects("l, x", "type(line) l; x = l%p(1) + l%q(1)"),
            "x:S1 = (l%p(1):R1+l%q(1):R2)");
  EXPECT_EQ(with_objects("l, k", "type(line) l; integer, target :: k(2); k(1) = 0; l%p(1) = 0"),
            "k(1):S1 = 0; l%p(1):S2 = 0.0");
}

TEST(Objects, InvalidDesignatorsAreLocated) {
  const std::string front = "subroutine s(a)\ntype t; real x(2); end type; type(t) a(2)\n";
  EXPECT_EQ(fault_in(front + "a(1)%y = 0\nend"), "3:6: the type 't' has no component 'y'");
  EXPECT_EQ(fault_in(front + "a%x(:) = 0\nend"),
            "3:1: expected at most one part of this designator to be an array");
}

}  // namespace
}  // namespace pmsc::parser
