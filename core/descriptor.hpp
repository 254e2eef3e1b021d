#pragma once

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace pmsc::core {

/// Owns a POSIX file descriptor. A negative number, as a failed call returns it, stands for none.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() { close(); }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&&) = delete;

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

  /// Like `write`, returns false and sets `errno` on failure.
  bool close() { return !is_open() || ::close(std::exchange(number_, -1)) == 0; }

  [[nodiscard]] bool write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const auto count = ::write(number_, bytes.data(), bytes.size());
      if (count < 0 && !may_try_again(POLLOUT)) return false;
      if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    }
    return true;
  }

  /// After a read or write has failed: was that only for now? Another program may have made a
  /// stream that we share non-blocking, so this waits until it is ready for the `poll` event.
  [[nodiscard]] bool may_try_again(short event) const {
    pollfd ready{number_, event, 0};
    return errno == EINTR || (errno == EAGAIN && (poll(&ready, 1, -1) >= 0 || errno == EINTR));
  }

 private:
  int number_;
};

/// What went wrong in a system call, in words: "No space left on device".
inline std::string system_message(int code = errno) {
  return std::generic_category().message(code);
}

}  // namespace pmsc::core
