package io.cmsc.store;

import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;

/**
 * Keeps other processes, and the rest of this one, out of a directory.
 *
 * <p>POSIX drops a process's lock when it closes <em>any</em> descriptor of the file. So the lock
 * has a file to itself, opened once, and never closed while anyone in this JVM holds it. Its
 * channel is used for nothing that an interrupt would close it in.
 */
final class DirectoryLock {
  static final String NAME = "lock";

  /** By file identity, since a directory can have many names. Guarded by the class. */
  private static final Map<Object, FileChannel> CHANNELS = new HashMap<>();

  private final Path file;
  private final Object identity;
  private final FileChannel channel;

  private DirectoryLock(Path file, Object identity, FileChannel channel) {
    this.file = file;
    this.identity = identity;
    this.channel = channel;
  }

  /** Somebody else holds the lock. */
  static final class HeldException extends IOException {
    private static final long serialVersionUID = 1;

    HeldException(Path directory, String holder) {
      super(
          String.format(
              "State directory %s is locked: it is in use by %s. Stop that first, or give each"
                  + " server and channel a directory of its own.",
              directory, holder));
    }
  }

  static synchronized DirectoryLock acquire(Path directory) throws IOException {
    Path file = directory.resolve(NAME);
    try {
      Files.createFile(file);
    } catch (FileAlreadyExistsException expected) {
      // Every start but the first.
    }
    Object identity = identify(file);
    FileChannel channel = CHANNELS.get(identity);
    if (channel == null) {
      channel = FileChannel.open(file, WRITE);
      CHANNELS.put(identity, channel);
    }
    DirectoryLock lock = new DirectoryLock(file, identity, channel);
    try {
      if (channel.tryLock() == null) {
        throw new HeldException(directory, "another process");
      }
      return lock;
    } catch (OverlappingFileLockException e) {
      // The channel stays open even if the holder is a copy of this class in another class loader.
      throw new HeldException(directory, "another server or channel in this process");
    } catch (IOException e) {
      lock.release();
      throw e;
    }
  }

  /** Fails if the lock's file was deleted or replaced, since it then keeps nobody out. */
  void verify() throws IOException {
    if (!identity.equals(identify(file))) {
      throw new IOException(file + " was replaced while in use");
    }
  }

  void release() throws IOException {
    synchronized (DirectoryLock.class) {
      CHANNELS.remove(identity, channel);
      channel.close();
    }
  }

  private static Object identify(Path file) throws IOException {
    Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    return key != null ? key : file.toRealPath();
  }
}
