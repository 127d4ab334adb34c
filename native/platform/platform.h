// Everything that differs between Linux, macOS and Windows.
#pragma once
#include <cstddef>
#include <cstdint>
#include <string>

// Direct reads need their offset, length and address to be multiples of the disk's block. This suits every disk.
constexpr size_t kBlock = 4096;

constexpr uint64_t roundDown(uint64_t value, uint64_t step) { return value / step * step; }
constexpr uint64_t roundUp(uint64_t value, uint64_t step) { return roundDown(value + step - 1, step); }

// Null unless that library is already loaded and exports the name.
void* findSymbol(const std::string& libraryPath, const char* name);

// A file read past the page cache, which would otherwise push out the resident weights. Safe across threads.
class DirectFile {
 public:
  // Falls back to ordinary reads where the file system has no direct ones.
  DirectFile(std::string path, bool direct);
  ~DirectFile();
  DirectFile(const DirectFile&) = delete;

  // All three are multiples of kBlock. Returns fewer bytes only at the end of the file.
  size_t read(uint64_t offset, size_t bytes, uint8_t* into) const;
  bool changedSinceOpened() const { return stamp() != opened_; }
  bool isDirect() const { return direct_; }
  const std::string& path() const { return path_; }

 private:
  struct Stamp {
    uint64_t bytes = 0, modified = 0;
    bool operator==(const Stamp&) const = default;
  };
  Stamp stamp() const;

  std::string path_;
  bool direct_;
  intptr_t handle_;
  Stamp opened_;
};

// Only a wish, and only Linux hears it.
void preferHugePages(void* data, size_t bytes);

// Page-aligned memory straight from the system.
class Pages {
 public:
  // Sparse pages take no RAM until `commit`, and give it back on `release`.
  enum Kind { Dense, Sparse };
  Pages(size_t bytes, Kind kind);
  ~Pages();
  Pages(const Pages&) = delete;

  uint8_t* data() const { return data_; }
  void commit(size_t offset, size_t bytes);
  // Frees the pages that lie wholly inside the range.
  void release(size_t offset, size_t bytes);

 private:
  uint8_t* data_;
  size_t bytes_;
};
