package io.cmsc.store;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * One daemon thread that polls every key file still in use, and ends when there is none. Polling by
 * path follows renames and symbolic links, which a watch on the file would not.
 */
final class KeyFileWatcher {
  /** A change takes two polls, so it is in force within about a second. */
  private static final Duration PERIOD = Duration.ofMillis(500);

  // Guarded by the class.
  private static final Set<KeyFile> FILES = Collections.newSetFromMap(new WeakHashMap<>());
  private static boolean running;

  private KeyFileWatcher() {}

  static synchronized void watch(KeyFile file) {
    FILES.add(file);
    if (!running) {
      Thread thread = new Thread(KeyFileWatcher::run, "cmsc-key-files");
      thread.setDaemon(true);
      thread.start();
      running = true;
    }
  }

  private static void run() {
    do {
      Uninterruptibles.sleepUninterruptibly(PERIOD);
    } while (pollAll());
  }

  /** A method of its own, so that no strong reference is left on the stack during the sleep. */
  private static boolean pollAll() {
    List<KeyFile> files = filesOrRetire();
    files.forEach(KeyFile::poll);
    return !files.isEmpty();
  }

  private static synchronized List<KeyFile> filesOrRetire() {
    List<KeyFile> files = List.copyOf(FILES);
    running = !files.isEmpty();
    return files;
  }
}
