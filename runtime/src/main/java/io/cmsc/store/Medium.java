package io.cmsc.store;

import java.io.IOException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Internal: what {@link Fence} needs of a disk. The caller has already locked out other writers.
 */
public interface Medium {
  /** Where the files are, for messages. */
  String location();

  /**
   * Changes whenever writes that were not synced may have been forgotten. Null if the system cannot
   * tell.
   */
  @Nullable UUID bootId();

  /** The file as it is now, unsynced writes included, or null if there is none. */
  byte @Nullable [] read(String file) throws IOException;

  /**
   * Creates or replaces a file, atomically and durably. If this throws, or power fails meanwhile,
   * the file is wholly old or wholly new.
   */
  void replace(String file, byte[] content) throws IOException;

  /** Opens an existing file for writes in place. */
  Mapping map(String file) throws IOException;

  /** A file whose writes outlive the process at once, and a power failure only once synced. */
  interface Mapping {
    /** Writes eight aligned bytes, big-endian, all or none, and after every earlier put. */
    void put(int offset, long word);

    void sync() throws IOException;
  }
}
