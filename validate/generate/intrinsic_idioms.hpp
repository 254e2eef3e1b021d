#pragma once

// Idioms for the rarer intrinsics and their optional arguments, and for EQUIVALENCE, NAMELIST,
// texts of deferred length and MODULE PROCEDURE bodies.

#include <array>

#include "validate/generate/idiom.hpp"

namespace pmsc::validate {

constexpr std::array intrinsic_idioms{
    Idiom{Feature::intrinsics, "a(1:n) = cshift(a(1:n), 1) + {e}"},
    Idiom{Feature::intrinsics, "b(1:n) = cshift(a(n:1:-1), {i}) - cshift(x(0:n - 1), -1)"},
    Idiom{Feature::intrinsics, "c(1:n, 1:2) = cshift(c(1:n, 0:1), [m, -2], dim=1)"},
    Idiom{Feature::intrinsics, "c(1:n, 1:m) = cshift(c(1:n, 1:m), p(1), 2)"},
    Idiom{Feature::intrinsics, "a(1:n) = eoshift(a(1:n), {i}) + eoshift(x(1:n), -1, {e})"},
    Idiom{Feature::intrinsics,
          "c(1:2, 1:n) = eoshift(c(1:2, 1:n), [1, -m], boundary=a(1:2), dim=2)"},
    Idiom{Feature::intrinsics, "a(1:count(x(1:n) > 0)) = pack(a(1:n), x(1:n) > 0)"},
    Idiom{Feature::intrinsics, "a(1:n + 1) = pack(a(1:n), a(1:n) > {e}, x(0:n))"},
    Idiom{Feature::intrinsics,
          "{p} = sum(pack(c(1:2, 1:n), {t})) + size(pack(x(1:n), x(1:n) > 1))"},
    Idiom{Feature::intrinsics, "a(1:n) = unpack(a(0:n), x(1:n) > 0, {e})"},
    Idiom{Feature::intrinsics, "c(1:2, 1:2) = unpack(x(0:3), c(1:2, 1:2) > 0, c(0:1, 1:2))"},
    Idiom{Feature::intrinsics,
          "kept = findloc(p(1:n), {i}, 1) + 4*findloc(x(1:n) > 0, .true., dim=1, back={t})"},
    Idiom{Feature::intrinsics,
          "p(1:2) = findloc(c(1:n, 1:m) > 0, .false., mask=c(1:n, 0:m - 1) > 0, back=.true.)"},
    Idiom{Feature::intrinsics, "p(1:2) = findloc(nint(c(1:2, 1:n)), 1, dim=2, kind=8)"},
    Idiom{Feature::intrinsics,
          "kept = maxloc(p(1:n), 1, back=.true.) + 4*minloc(p(0:n), 1, x(0:n) > 0, back={t})"},
    Idiom{Feature::intrinsics,
          "kept = iall(p(1:n)) + iany(p(0:n), x(0:n) > 0) - iparity(p(1:m), 1)"},
    Idiom{Feature::intrinsics, "a(1:2*n) = transfer(c(n:1:-1, 1:2), a)"},
    Idiom{Feature::intrinsics,
          "c(1:2, 1:3) = reshape(a(0:5), [2, 3], order=[1 + modulo({i}, 2), 2 - modulo({i}, 2)])"},
    Idiom{Feature::intrinsics,
          "declare:integer, parameter :: e{l}(3, 2) = transpose(spread([4, 5, 6], 1, 2)) + "
          "reshape([1, 2, 3], [3, 2], pad=[7], order=[2, 1]);kept = e{l}(1 + modulo({i}, 3), 1 + "
          "modulo(n, 2))"},
    Idiom{Feature::intrinsics, "if (parity(x(1:n) > 0)) {p} = {e}"},
    Idiom{Feature::intrinsics,
          "c(1:2, 1:3) = reshape(a(1:min(n, 3)), [2, 3], pad=x(1:2), order=[2, 1])"},
    Idiom{Feature::intrinsics, "c(1:n, 1:2) = reshape(c(1:2, 1:n), shape(c(1:n, 1:2)))"},
    Idiom{Feature::intrinsics,
          "kept = size(c(1:n, 0:m), 1 + modulo({i}, 2)) + lbound(c, 2 - modulo(n, 2)) + "
          "sizeof(a(1:n))"},
    Idiom{
        Feature::intrinsics,
        "kept = ibits(kept, 1, 3) + ishftc(iand(n, 7), modulo({i}, 3) - 1, 3) + shifta(-m - 5, 1)"},
    Idiom{Feature::intrinsics,
          "kept = popcnt(kept) + leadz({i}) - trailz(m) + poppar(n) + maskr(abs(m)) + "
          "shiftr(maskl(n + 1), 20)"},
    Idiom{Feature::intrinsics,
          "kept = merge_bits(kept, {i}, 5) + dshiftl(n, -m, 2) + iand(dshiftr(m, n, 31), 15)"},
    Idiom{Feature::intrinsics, "if (bge(kept, {i}) .neqv. blt(m, n)) {p} = {e}"},
    Idiom{Feature::intrinsics, "if (xor(is_iostat_end({i}), {t})) kept = and(kept, 6) + int8(m)"},
    Idiom{Feature::intrinsics,
          "word = repeat('B', modulo({i}, 3))//max(word(2:3), 'AB');kept = scan(word, 'BC', {t}) + "
          "5*verify(word, 'B') - index(word, 'B', back=.true.)"},
    Idiom{Feature::globals,
          "declare:real(8) e{l}(4), f{l}(2), h{l};declare:equivalence (e{l}(2), f{l}), (h{l}, "
          "e{l}(4));f{l} = x(1:2);h{l} = {e};{p} = f{l}(2) - h{l}"},
    Idiom{Feature::output, "declare:namelist /e{l}/ s, kept;write (*, nml=e{l})"},
    Idiom{Feature::intrinsics, "kept = iand(-n, z'ffffff0f') + int(z'fffffffe') + ieor(z'0f', m)"},
    Idiom{Feature::characters,
          "declare:character(:), allocatable :: e{l};e{l} = repeat('A', modulo({i}, 3));"
          "if ({t}) e{l} = e{l}//word(2:);e{l}(2:) = 'B';kept = len(e{l}) + 8*index(e{l}, 'B')"},
    Idiom{Feature::characters,
          "block;character(:), allocatable :: e{l};allocate (character(modulo({i}, 4)) :: e{l});"
          "e{l}(:) = 'CB';word = e{l}//'A';kept = index(word, 'A');end block"},
    Idiom{Feature::characters,
          "export:interface;export:module subroutine @e{l}(y);"
          "export:character(:), allocatable, intent(inout) :: y;export:end subroutine;"
          "export:end interface;define:module procedure @e{l};define:y = y(2:)//'BA';define:end "
          "procedure;"
          "declare:character(:), allocatable :: h{l};h{l} = word(:modulo({i}, 4));call @e{l}(h{l});"
          "kept = len(h{l}) + 8*index(h{l}, 'A') + int(o)"},
    Idiom{Feature::calls, "{p} = @twice(%ref(x(1)))"},
    Idiom{Feature::modules,
          "export:interface;export:module subroutine @e{l}(y);export:real(8), intent(inout) :: "
          "y;export:end subroutine;export:end interface;define:module procedure @e{l};define:y = y "
          "+ ov(2);define:o = y;define:end procedure;r = {e};call @e{l}(r);{p} = r - o"},
};

}  // namespace pmsc::validate
