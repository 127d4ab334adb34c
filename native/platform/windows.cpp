#include <windows.h>

#include <system_error>

#include "platform/failure.h"
#include "platform/platform.h"

namespace {

std::wstring widen(const std::string& text) {
  std::wstring wide(MultiByteToWideChar(CP_UTF8, 0, text.data(), int(text.size()), nullptr, 0), L'\0');
  MultiByteToWideChar(CP_UTF8, 0, text.data(), int(text.size()), wide.data(), int(wide.size()));
  return wide;
}

Failure readFailure(const std::string& path, DWORD error) {
  return Failure("read-failed", "Could not read " + path + ": " + std::system_category().message(int(error)));
}

Failure noMemory() { return Failure("out-of-memory", "There is not enough memory for the streamed weights."); }

// Without FILE_FLAG_OVERLAPPED, Windows would run the threads' reads one after another.
HANDLE openForReading(const std::string& path, DWORD flags) {
  return CreateFileW(widen(path).c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr, OPEN_EXISTING,
                     FILE_FLAG_OVERLAPPED | flags, nullptr);
}

}  // namespace

void* findSymbol(const std::string& libraryPath, const char* name) {
  HMODULE library = GetModuleHandleW(widen(libraryPath).c_str());
  return library ? reinterpret_cast<void*>(GetProcAddress(library, name)) : nullptr;
}

DirectFile::DirectFile(std::string path, bool direct) : path_(std::move(path)) {
  HANDLE file = direct ? openForReading(path_, FILE_FLAG_NO_BUFFERING) : INVALID_HANDLE_VALUE;
  direct_ = file != INVALID_HANDLE_VALUE;
  if (!direct_) file = openForReading(path_, FILE_FLAG_SEQUENTIAL_SCAN);
  if (file == INVALID_HANDLE_VALUE) throw readFailure(path_, GetLastError());
  handle_ = reinterpret_cast<intptr_t>(file);
  opened_ = stamp();
}

DirectFile::~DirectFile() { CloseHandle(reinterpret_cast<HANDLE>(handle_)); }

size_t DirectFile::read(uint64_t offset, size_t bytes, uint8_t* into) const {
  HANDLE file = reinterpret_cast<HANDLE>(handle_);
  OVERLAPPED request{};
  request.Offset = DWORD(offset);
  request.OffsetHigh = DWORD(offset >> 32);
  request.hEvent = CreateEventW(nullptr, TRUE, FALSE, nullptr);
  if (!request.hEvent) throw readFailure(path_, GetLastError());
  DWORD done = 0;
  const bool started = ReadFile(file, into, DWORD(bytes), nullptr, &request) || GetLastError() == ERROR_IO_PENDING;
  const DWORD error = started && GetOverlappedResult(file, &request, &done, TRUE) ? ERROR_SUCCESS : GetLastError();
  CloseHandle(request.hEvent);
  if (error != ERROR_SUCCESS && error != ERROR_HANDLE_EOF) throw readFailure(path_, error);
  return done;
}

DirectFile::Stamp DirectFile::stamp() const {
  BY_HANDLE_FILE_INFORMATION info;
  if (!GetFileInformationByHandle(reinterpret_cast<HANDLE>(handle_), &info)) throw readFailure(path_, GetLastError());
  return {uint64_t(info.nFileSizeHigh) << 32 | info.nFileSizeLow,
          uint64_t(info.ftLastWriteTime.dwHighDateTime) << 32 | info.ftLastWriteTime.dwLowDateTime};
}

void preferHugePages(void*, size_t) {}

Pages::Pages(size_t bytes, Kind kind) : bytes_(bytes) {
  const DWORD type = kind == Dense ? MEM_RESERVE | MEM_COMMIT : MEM_RESERVE;
  data_ = static_cast<uint8_t*>(VirtualAlloc(nullptr, bytes, type, PAGE_READWRITE));
  if (!data_) throw noMemory();
}

Pages::~Pages() { VirtualFree(data_, 0, MEM_RELEASE); }

void Pages::commit(size_t offset, size_t bytes) {
  if (!VirtualAlloc(data_ + offset, bytes, MEM_COMMIT, PAGE_READWRITE)) throw noMemory();
}

void Pages::release(size_t offset, size_t bytes) {
  const size_t start = roundUp(offset, kBlock), end = roundDown(offset + bytes, kBlock);
  if (start < end) VirtualFree(data_ + start, end - start, MEM_DECOMMIT);
}
