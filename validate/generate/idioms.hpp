#pragma once

// Constructs that are too particular to grow from terms: those that the front end rewrites or the
// arithmetic computes, so that gfortran should judge them too, and those that alone reach a rare
// case of the model.

#include <algorithm>
#include <array>

#include "validate/generate/idiom.hpp"
#include "validate/generate/intrinsic_idioms.hpp"

namespace pmsc::validate {

constexpr std::array general_idioms{
    Idiom{Feature::calls, "{call}", Idiom::Kind::family},
    Idiom{Feature::modules, "{assignment}", Idiom::Kind::family},
    Idiom{Feature::allocatables, "{allocatable}", Idiom::Kind::family},
    Idiom{Feature::objects, "{object}", Idiom::Kind::family},
    Idiom{Feature::blocks, "{block}", Idiom::Kind::family},
    Idiom{Feature::characters, "{writing}", Idiom::Kind::family},
    Idiom{Feature::offsets, "", Idiom::Kind::strided},
    Idiom{Feature::blas, "", Idiom::Kind::strided},
    Idiom{Feature::sections, "a(1:n) = a(p(1:n)) + {e}"},
    Idiom{Feature::sections, "a([3, 1, 2]) = [a(1), {e}, a(3)]"},
    Idiom{Feature::sections, "a(1:n) = [(a(n - {j}) + {j}, {j} = 1, n)]"},
    Idiom{Feature::sections, "a({i}:) = a({i}:)*0.5d0 + a(1)"},
    Idiom{Feature::sections, "a(ub:-ub:-1) = a"},
    Idiom{Feature::sections, "a(1:n:inc) = a(2:n + 1:inc)"},
    Idiom{Feature::sections, "p(1:n) = p(n:1:-1)"},
    Idiom{Feature::sections, "a(p(1):p(1) + 1) = a(p(2))"},
    Idiom{Feature::sections, "c(1:n, 1:m) = c(2:n + 1, 0:m - 1) + {e}"},
    Idiom{Feature::sections, "c(1:n, 1:m) = transpose(c(1:m, 1:n))"},
    Idiom{Feature::sections, "c(1:n, 1:2) = spread(c(2, 1:n), 2, 2)"},
    Idiom{Feature::sections, "c(1:2, 1:3) = reshape(c(0:2, 1:2), [2, 3])"},
    Idiom{Feature::sections, "{p} = a(ubound(a, 1) - size(a(1:n)) + lbound(a, 1))"},
    Idiom{Feature::sections,
          "where (a(1:n) > {e});a(1:n) = -a(0:n - 1);b(1:n) = a(1:n);elsewhere (a(0:n - 1) < 0);"
          "b(1:n) = b(2:n + 1);elsewhere;a(1:n) = b(1:n);end where"},
    Idiom{Feature::sections,
          "where (x(1:n) > 0);where (a(1:n) < {e}) a(1:n) = a(n:1:-1);b(1:n) = a(1:n);end where"},
    Idiom{Feature::concurrent,
          "forall ({j} = 1:n, {h} = 1:m, {j} /= {h}) c({j}, {h}) = c({h}, {j})"},
    Idiom{Feature::concurrent,
          "forall ({j} = n:1:-1, a({j}) > 0);a({j}) = -a({j} + 1);b({j}) = a({j} - 1);end forall"},
    Idiom{Feature::concurrent, "forall ({j} = 1:n) a({j}) = sum(a(1:{j}))"},
    Idiom{Feature::concurrent,
          "do concurrent ({j} = 1:n:2, {h} = 1:m);if (x({j}) > 0) c({j}, {h}) = a({h});end do"},
    Idiom{Feature::concurrent, "do concurrent ({j} = 2:n, a({j} - 1) > 0);a({j}) = -1;end do"},
    Idiom{Feature::reductions, "a(1:n) = a(1:n) - sum(a(1:n))"},
    Idiom{Feature::reductions, "c(1:n, 1) = sum(c(1:n, 1:m), dim=2)"},
    Idiom{Feature::reductions, "{p} = sum(c(1:n, 0:m)) + product(x(1:{i}))"},
    Idiom{Feature::reductions, "c(1:n, 1) = matmul(anint(c(1:n, 1:2)), x(1:2))"},
    Idiom{Feature::reductions, "{p} = a(minloc(a(1:n), 1, mask=x(1:n) > 0))"},
    Idiom{Feature::reductions, "p(1:2) = maxloc(c(1:n, 1:m))"},
    Idiom{Feature::exits, "part{l}: block;if ({t}) exit part{l};{p} = {e};end block part{l}"},
    Idiom{Feature::exits,
          "part{l}: if ({t}) then;if (x(1) > 0) exit part{l};{p} = {e};end if part{l}"},
    Idiom{Feature::gotos,
          "do {l} {j} = 1, n;do {l} {h} = 1, {j};if (a({h}) > {e}) goto {l};a({j}) = a({h}) + 1;"
          "{l} continue"},
    Idiom{Feature::gotos,
          "{j} = 0;{l} {j} = {j} + 1;a({j}) = {e};{k} {j} = {j} + 1;if ({j} < 5 .and. ({t})) goto "
          "{l};"
          "{p} = a({j} - 1);if ({j} < n) goto {k}"},
    Idiom{Feature::gotos, "if ({e} - 1) {l}, {k}, {l};{l} {p} = 1;{k} continue"},
    Idiom{Feature::select, "select case ({t});case (.true.);{p} = {e};end select"},
    Idiom{Feature::types, "single = {e};{p} = single/3 + single**2 + 0.1"},
    Idiom{Feature::types, "{p} = sign(sqrt(abs({e})), dble({i}) - 1.5) + aint({e}) - anint(s)"},
    Idiom{Feature::types, "kept = nint({e}) + floor(s) - ceiling(-r)"},
    Idiom{Feature::types, "kept = {e}"},
    Idiom{Feature::types, "{p} = ({i})/2*s - mod({e}, 1.5d0) + modulo(r, -2d0) - 2**abs(n)"},
    Idiom{Feature::types, "kept = isign(iand(kept, 6), {i}) + idim(n, m) + ishft(1, abs(m))"},
    Idiom{Feature::types,
          "pair = pair*cmplx(s, {e}, 8) + conjg(pair);{p} = dble(pair) - aimag(pair)"},
    Idiom{Feature::types,
          "word(2:3) = char(65 + modulo({i}, 3))//word(1:1);"
          "if (word > 'AB') kept = index(word, 'A') + len_trim(word)"},
    Idiom{Feature::types,
          "select case (word(2:2));case ('A':'B');{p} = {e};case default;word = 'BA';end select"},
    // The lowering branches on a negated predicate.
    Idiom{Feature::tests,
          "if (.not. x(2) > 0 .and. (n > 1 .or. n <= 1)) then;r = 1;else;r = {e};end if;{p} = r",
          Idiom::Kind::opening},
    // The candidates of a search share a guard, of which their loop decides a part.
    Idiom{Feature::tests,
          "if (x(0) > 0 .or. ((n >= 1 .or. x(1) > 1) .and. x(2) > 1)) then;do {j} = 1, n;if "
          "(x({j}) > 0) r = 1;if (x({j}) > r) r = {e};end do;end if;{p} = r",
          Idiom::Kind::opening},
    // A block has enough writers of one array to be taken in stretches.
    Idiom{
        Feature::strides,
        "do {j} = 1, n;b({j}) = 1;b(2) = 2;b({j}) = 3;b({j}) = 4;b({j}) = 5;b({j}) = 6;b(2) = "
        "7;b({j}) = 8;"
        "b(0) = 1;b(0) = 2;b(0) = 3;b(0) = 4;b(0) = 5;b(0) = 6;b(0) = 7;b(0) = 8;end do;{p} = b(n)",
        Idiom::Kind::opening},
};

constexpr auto idioms = [] {
  std::array<Idiom, general_idioms.size() + intrinsic_idioms.size()> all;
  std::ranges::copy(intrinsic_idioms, std::ranges::copy(general_idioms, all.begin()).out);
  return all;
}();

}  // namespace pmsc::validate
