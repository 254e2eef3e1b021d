#pragma once

#include <string>
#include <string_view>

namespace pmsc::core {

/// The bytes of a file, or of standard input for "-". Throws `Error` if it is unreadable or too
/// large.
std::string read_bytes(const std::string& path);

/// Text as any editor saves it (byte-order marks, UTF-16, legacy code pages, CR or CRLF), as UTF-8
/// with LF line ends. Every kind of input file passes through here. Throws `Error`, naming
/// `path`, for a binary file.
std::string decode_text(std::string_view bytes, const std::string& path);

}  // namespace pmsc::core
