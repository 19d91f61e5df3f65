package io.cmsc.store;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** File operations that an interrupt does not break, and their errors in words. */
final class Disk {
  private Disk() {}

  /** Work that is safe to repeat. */
  interface Operation<T> {
    T run() throws IOException;
  }

  /** An interrupt closes the channel in use, so start again, and hand the interrupt back after. */
  static <T> T uninterruptibly(Operation<T> operation) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        try {
          return operation.run();
        } catch (ClosedByInterruptException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  static byte[] readAtMost(Path file, int limit) throws IOException {
    return uninterruptibly(
        () -> {
          try (InputStream in = Files.newInputStream(file)) {
            return in.readNBytes(limit);
          }
        });
  }

  /** See {@link Medium#replace}. */
  static void replace(Path directory, String name, byte[] content) throws IOException {
    Path draft = directory.resolve(name + ".new");
    uninterruptibly(
        () -> {
          Files.deleteIfExists(draft);
          try (FileChannel channel = FileChannel.open(draft, CREATE_NEW, WRITE)) {
            writeDurably(channel, content);
          }
          return draft;
        });
    Files.move(draft, directory.resolve(name), ATOMIC_MOVE);
    syncDirectory(directory);
  }

  static void writeDurably(FileChannel channel, byte[] content) throws IOException {
    ByteBuffer buffer = ByteBuffer.wrap(content);
    while (buffer.hasRemaining()) {
      channel.write(buffer);
    }
    channel.force(true);
  }

  /** Creates a directory and its parents, so that a power failure cannot lose them. */
  static void createDirectories(Path directory) throws IOException {
    Path parent = directory.toAbsolutePath().getParent();
    if (parent != null && !Files.isDirectory(directory)) {
      createDirectories(parent);
      Files.createDirectories(directory);
      syncDirectory(parent);
    }
  }

  static void syncDirectory(Path directory) throws IOException {
    if (!isPosix(directory)) {
      return; // Windows cannot open a directory.
    }
    uninterruptibly(
        () -> {
          try (FileChannel channel = FileChannel.open(directory, READ)) {
            channel.force(true);
          }
          return directory;
        });
  }

  static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  /** The JDK's messages for the commonest failures are a bare path. */
  static String describe(IOException e) {
    if (e instanceof AccessDeniedException) {
      return e.getMessage() + ": permission denied";
    } else if (e instanceof NoSuchFileException) {
      return e.getMessage() + ": no such file or directory";
    } else if (e instanceof FileAlreadyExistsException) {
      return e.getMessage() + ": a file is in the way";
    } else if (e instanceof DirectoryNotEmptyException) {
      return e.getMessage() + ": a directory is in the way";
    }
    return e.getMessage() == null ? e.toString() : e.getMessage();
  }
}
