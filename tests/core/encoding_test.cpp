#include "core/text/encoding.hpp"

#include <gtest/gtest.h>

#include "tests/support/errors.hpp"

namespace pmsc::core {
namespace {

template <typename Unit>
std::string encoded_units(std::basic_string_view<Unit> units, bool big_endian) {
  std::string bytes;
  for (const Unit unit : units) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
    }
  }
  return bytes;
}

TEST(Encoding, ReadsUtf16AndUtf32WithOrWithoutAMark) {
  for (const bool big_endian : {false, true}) {
    for (const std::size_t skip : {0U, 1U}) {
      const auto utf16 = std::u16string_view(u"\uFEFFx = 1 ! é𝛼\r\n").substr(skip);
      const auto utf32 = std::u32string_view(U"\uFEFFx = 1 ! é𝛼\r\n").substr(skip);
      EXPECT_EQ(decode_text(encoded_units(utf16, big_endian), "f"), "x = 1 ! é𝛼\n");
      EXPECT_EQ(decode_text(encoded_units(utf32, big_endian), "f"), "x = 1 ! é𝛼\n");
    }
  }
}

TEST(Encoding, NormalisesMarksLineEndsAndCodePages) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBFx\r\ny\rz\r\r\n\xEF\xBB\xBFw\n\x1A", "f"), "x\ny\nz\nw\n");
  EXPECT_EQ(decode_text("! M\xFCller \x80 and Müller €", "f"), "! Müller € and Müller €");
  EXPECT_EQ(decode_text("\xC0\xAF \xED\xA0\xA0", "f"), "À¯ í\u00A0\u00A0");
  EXPECT_EQ(decode_text("", "f"), "");
}

TEST(Encoding, NamesBinaryAndUnreadableFiles) {
  const std::string elf("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0\3\0>\0", 20);
  EXPECT_TRUE(support::says(support::diagnostic_of([&] { decode_text(elf, "a.out"); }),
                            "a.out: error: this is a binary file"));
  const auto failure = [](const std::string& path) {
    return support::diagnostic_of([&] { read_bytes(path); });
  };
  EXPECT_TRUE(support::says(failure("absent.f"), "absent.f: error: cannot read the file: No such"));
  EXPECT_TRUE(support::says(failure("/"), "Is a directory"));
  EXPECT_EQ(failure("/dev/zero").fault, Fault::limit);
}

}  // namespace
}  // namespace pmsc::core
