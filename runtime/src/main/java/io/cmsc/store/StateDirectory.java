package io.cmsc.store;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Internal: an endsystem's id and epoch, and a server's fence, in a directory that is locked until
 * {@link #close}. Every method may be called from any thread, interrupted or not.
 */
public final class StateDirectory implements Closeable {
  private static final Logger logger = Logger.getLogger(StateDirectory.class.getName());
  private static final int INSPECT_ATTEMPTS = 5;

  private final long id;
  private final int epoch;
  private final Mark mark;
  private final Runnable stop;
  private final AtomicBoolean closed = new AtomicBoolean();

  private StateDirectory(long id, int epoch, Mark mark, Runnable stop) {
    this.id = id;
    this.epoch = epoch;
    this.mark = mark;
    this.stop = stop;
  }

  /**
   * Opens or creates a server's directory. The new epoch and a lease are durable on return.
   *
   * @param nowNanos the server's clock, which a background thread also reads
   * @param epsilonNanos how far ahead of that clock a call may be born
   * @throws IOException if the directory is locked, unwritable or damaged
   */
  public static StateDirectory openServer(Path directory, LongSupplier nowNanos, long epsilonNanos)
      throws IOException {
    return locked(
        directory,
        true,
        (medium, unlock) -> {
          Fence fence =
              Fence.startServer(
                  medium, StateDirectory::randomId, nowNanos.getAsLong(), epsilonNanos);
          LeaseKeeper keeper = new LeaseKeeper(fence, nowNanos, medium.location(), unlock);
          keeper.start();
          return new StateDirectory(fence.id(), fence.epoch(), keeper, keeper::stop);
        });
  }

  /**
   * Opens or creates a client's directory. The new epoch is durable on return.
   *
   * @throws IOException if the directory is locked, unwritable or damaged
   */
  public static StateDirectory openClient(Path directory) throws IOException {
    return locked(
        directory,
        true,
        (medium, unlock) -> {
          StoredState start = Fence.startClient(medium, StateDirectory::randomId);
          return new StateDirectory(start.id(), start.epoch(), Mark.NONE, unlock);
        });
  }

  /**
   * Reads a directory, which may be in use, and changes nothing.
   *
   * @throws IOException if it is not a state directory, or is unreadable or damaged
   */
  public static StoredState inspect(Path directory) throws IOException {
    requireStateDirectory(directory);
    requireLockFile(directory);
    Medium medium = new DirectoryMedium(directory, null, DirectoryMedium.systemBootId());
    for (int attempt = 1; ; attempt++) {
      try {
        return Fence.read(medium);
      } catch (DamagedStateException e) {
        // Without the lock, a read can straddle the owner's write.
        if (attempt == INSPECT_ATTEMPTS) {
          throw e;
        }
      } catch (IOException e) {
        throw new IOException(
            "Cannot read state directory " + directory + ": " + Disk.describe(e), e);
      }
    }
  }

  /**
   * Gives a directory, damaged or not, a new identity and no fence, and returns what it then holds.
   *
   * @throws IOException if it is not a state directory, or is locked or unwritable
   */
  public static StoredState reset(Path directory) throws IOException {
    requireStateDirectory(directory);
    return locked(
        directory,
        false,
        (medium, unlock) -> {
          Fence.reset(medium, StateDirectory::randomId);
          StoredState state = Fence.read(medium);
          unlock.run();
          return state;
        });
  }

  /** Random, never 0, and the same at every start. */
  public long id() {
    return id;
  }

  /** 1 at the first start, and higher at each later one. */
  public int epoch() {
    return epoch;
  }

  /** A server's mark, which refuses every raise after {@link #close}. A client's is NONE. */
  public Mark mark() {
    return mark;
  }

  /** Stores a server's exact mark and unlocks. A failure is logged: it is as safe as a crash. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      stop.run();
    }
  }

  /** Takes over the duty to unlock, unless it throws. */
  private interface Owner<T> {
    T take(Medium medium, Runnable unlock) throws IOException;
  }

  private static <T> T locked(Path directory, boolean checkLockFile, Owner<T> owner)
      throws IOException {
    DirectoryLock lock = null;
    boolean taken = false;
    try {
      Disk.createDirectories(directory);
      if (checkLockFile) {
        requireLockFile(directory);
      }
      DirectoryLock held = DirectoryLock.acquire(directory);
      lock = held;
      // The lock's file must be durable before the files whose presence demands it.
      Disk.syncDirectory(directory);
      Medium medium = new DirectoryMedium(directory, held, DirectoryMedium.systemBootId());
      T result = owner.take(medium, () -> unlock(held));
      taken = true;
      return result;
    } catch (DamagedStateException | DirectoryLock.HeldException e) {
      throw e;
    } catch (IOException e) {
      throw new IOException(
          String.format(
              "Cannot write to state directory %s: %s. It must be a directory that this user can"
                  + " read and write, on a disk with free space.",
              directory, Disk.describe(e)),
          e);
    } finally {
      if (!taken) {
        unlock(lock);
      }
    }
  }

  private static void unlock(@Nullable DirectoryLock lock) {
    try {
      if (lock != null) {
        lock.release();
      }
    } catch (IOException e) {
      logger.log(Level.WARNING, "Cannot unlock a state directory", e);
    }
  }

  /** A server may still hold a deleted lock file, and a new one would let a second server in. */
  private static void requireLockFile(Path directory) throws DamagedStateException {
    if (Files.exists(directory.resolve(StateFile.NAME))
        && Files.notExists(directory.resolve(DirectoryLock.NAME))) {
      throw new DamagedStateException(directory.toString(), DirectoryLock.NAME, "is missing");
    }
  }

  private static void requireStateDirectory(Path directory) throws IOException {
    if (!Files.isDirectory(directory)) {
      throw new IOException(directory + " is not a state directory: there is no such directory.");
    }
    if (Files.notExists(directory.resolve(StateFile.NAME))
        && Files.notExists(directory.resolve(MarkFile.NAME))) {
      throw new IOException(
          directory + " is not a state directory: no server or channel has stored anything in it.");
    }
  }

  private static long randomId() {
    return new SecureRandom().nextLong();
  }
}
