package io.cmsc.store;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A real directory. Without its lock it can only be read. */
final class DirectoryMedium implements Medium {
  private static final int MAX_FILE_BYTES = 4096;
  private static final VarHandle WORDS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private final Path directory;
  private final @Nullable DirectoryLock lock;
  private final @Nullable UUID bootId;

  DirectoryMedium(Path directory, @Nullable DirectoryLock lock, @Nullable UUID bootId) {
    this.directory = directory;
    this.lock = lock;
    this.bootId = bootId;
  }

  /** Linux's boot id, or null on a system that shows none. */
  static @Nullable UUID systemBootId() {
    try {
      byte[] text = Disk.readAtMost(Path.of("/proc/sys/kernel/random/boot_id"), 64);
      return UUID.fromString(new String(text, US_ASCII).strip());
    } catch (IOException | IllegalArgumentException e) {
      return null;
    }
  }

  @Override
  public String location() {
    return directory.toString();
  }

  @Override
  public @Nullable UUID bootId() {
    return bootId;
  }

  @Override
  public byte @Nullable [] read(String file) throws IOException {
    try {
      return Disk.readAtMost(directory.resolve(file), MAX_FILE_BYTES);
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  @Override
  public void replace(String file, byte[] content) throws IOException {
    if (lock == null) {
      throw new IllegalStateException("not locked: " + directory);
    }
    lock.verify();
    Disk.replace(directory, file, content);
  }

  @Override
  public Mapping map(String file) throws IOException {
    if (bootId == null) {
      // No later run could trust the file, and Windows cannot replace one that is mapped.
      return new Unmapped();
    }
    return Disk.uninterruptibly(
        () -> {
          try (FileChannel channel = FileChannel.open(directory.resolve(file), READ, WRITE)) {
            return new Mapped(channel.map(FileChannel.MapMode.READ_WRITE, 0, channel.size()));
          }
        });
  }

  private record Mapped(MappedByteBuffer buffer) implements Mapping {
    @Override
    public void put(int offset, long word) {
      WORDS.setRelease(buffer, offset, word);
      // Nor may a later store, such as the verdict's, come first.
      VarHandle.storeStoreFence();
    }

    @Override
    public void sync() throws IOException {
      try {
        buffer.force();
      } catch (UncheckedIOException e) {
        throw new IOException(e.getMessage(), e);
      }
    }
  }

  private static final class Unmapped implements Mapping {
    @Override
    public void put(int offset, long word) {}

    @Override
    public void sync() {}
  }
}
