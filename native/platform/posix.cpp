#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "platform/failure.h"
#include "platform/platform.h"

namespace {

Failure readFailure(const std::string& path) {
  return Failure("read-failed", "Could not read " + path + ": " + std::generic_category().message(errno) + ".");
}

int openDirect(const std::string& path) {
#ifdef __APPLE__
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool works = file >= 0 && fcntl(file, F_NOCACHE, 1) == 0;
#else
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_DIRECT);
  // Some file systems accept the flag and refuse the read.
  alignas(kBlock) uint8_t probe[kBlock];
  const bool works = file >= 0 && pread(file, probe, kBlock, 0) >= 0;
#endif
  if (!works && file >= 0) close(file);
  return works ? file : -1;
}

}  // namespace

void* findSymbol(const std::string& libraryPath, const char* name) {
  void* library = dlopen(libraryPath.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  return library ? dlsym(library, name) : nullptr;
}

DirectFile::DirectFile(std::string path, bool direct) : path_(std::move(path)) {
  handle_ = direct ? openDirect(path_) : -1;
  direct_ = handle_ >= 0;
  if (!direct_) handle_ = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (handle_ < 0) throw readFailure(path_);
  opened_ = stamp();
}

DirectFile::~DirectFile() { close(handle_); }

size_t DirectFile::read(uint64_t offset, size_t bytes, uint8_t* into) const {
  size_t done = 0;
  while (done < bytes) {
    const ssize_t count = pread(handle_, into + done, bytes - done, offset + done);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw readFailure(path_);
    done += count;
    if (count == 0 || (direct_ && count % kBlock != 0)) break;
  }
#ifdef __linux__
  if (!direct_) posix_fadvise(handle_, offset, bytes, POSIX_FADV_DONTNEED);
#endif
  return done;
}

DirectFile::Stamp DirectFile::stamp() const {
  struct stat status;
  if (fstat(handle_, &status) != 0) throw readFailure(path_);
#ifdef __APPLE__
  const timespec modified = status.st_mtimespec;
#else
  const timespec modified = status.st_mtim;
#endif
  return {uint64_t(status.st_size), uint64_t(modified.tv_sec) * 1000000000 + modified.tv_nsec};
}

void preferHugePages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  const uintptr_t page = sysconf(_SC_PAGESIZE), first = reinterpret_cast<uintptr_t>(data), start = roundUp(first, page);
  madvise(reinterpret_cast<void*>(start), roundDown(first + bytes, page) - start, MADV_HUGEPAGE);
#endif
}

Pages::Pages(size_t bytes, Kind kind) : bytes_(bytes) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | (kind == Sparse ? MAP_NORESERVE : 0);
  void* mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
  if (mapped == MAP_FAILED) throw Failure("out-of-memory", "There is not enough memory for the streamed weights.");
  data_ = static_cast<uint8_t*>(mapped);
#ifdef __linux__
  // Huge pages make each read one piece for the disk. In sparse memory they would hold RAM for absent data.
  madvise(mapped, bytes, kind == Dense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
}

Pages::~Pages() { munmap(data_, bytes_); }

void Pages::commit(size_t, size_t) {}

void Pages::release(size_t offset, size_t bytes) {
  static const size_t page = sysconf(_SC_PAGESIZE);
  const size_t start = roundUp(offset, page), end = roundDown(offset + bytes, page);
  if (start >= end) return;
#ifdef __APPLE__
  // MADV_DONTNEED is only a hint there.
  mmap(data_ + start, end - start, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
#else
  madvise(data_ + start, end - start, MADV_DONTNEED);
#endif
}
