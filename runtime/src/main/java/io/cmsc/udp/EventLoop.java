package io.cmsc.udp;

import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Queue;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A thread that receives datagrams, fires timers and delivers news for some {@link Driver}s. */
public final class EventLoop {
  /** A poll of one socket is one system call, where the selector and then the socket are two. */
  private static final int DIRECT_POLLS = 63;

  /** Fewer where other channels' sockets are waiting for their turn. */
  private static final int SHARED_DIRECT_POLLS = 7;

  private static final SparingLog log = new SparingLog(EventLoop.class);
  private static final AtomicInteger threadNumber = new AtomicInteger();

  /** Channels share these, so that a new channel starts no thread. */
  private static final @Nullable EventLoop[] shared =
      new EventLoop[Math.max(1, Runtime.getRuntime().availableProcessors() / 2)];

  private static int nextShared;

  private final Selector selector;
  private final Thread thread;
  private final boolean isShared;
  private final Spinner spinner;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean asleep = new AtomicBoolean();
  private final Consumer<SelectionKey> onReadable = this::onReadable;

  // The loop's own thread alone touches these.
  private final ArrayDeque<Driver<?>> due = new ArrayDeque<>();
  private final TreeSet<Driver<?>> alarms =
      new TreeSet<>(
          Comparator.<Driver<?>>comparingLong(driver -> driver.alarmNanos)
              .thenComparingLong(driver -> driver.serial));
  private final long originNanos = System.nanoTime();
  private boolean stopped;

  /** The driver that had all of the last traffic, if one did. */
  private @Nullable Driver<?> sole;

  private int directPolls;
  private boolean wasEmpty;

  /** Until then a {@link StandIn} is likely to be polling in this loop's place. */
  private volatile long restEndNanos;

  private EventLoop(String role, boolean isShared, boolean busyPoll) throws IOException {
    this.selector = Selector.open();
    this.isShared = isShared;
    this.spinner = new Spinner(busyPoll);
    String name = "cmsc-" + role + "-" + threadNumber.incrementAndGet();
    this.thread = new Thread(null, this::run, name, 0, false);
    thread.setDaemon(true);
  }

  /** A loop for one driver, which ends with it. With {@code busyPoll} it never sleeps. */
  public static EventLoop dedicated(String role, boolean busyPoll) throws IOException {
    EventLoop loop = new EventLoop(role, false, busyPoll);
    loop.thread.start();
    return loop;
  }

  public static synchronized EventLoop shared() throws IOException {
    nextShared = (nextShared + 1) % shared.length;
    EventLoop loop = shared[nextShared];
    if (loop == null) {
      loop = new EventLoop("client", true, false);
      loop.thread.start();
      shared[nextShared] = loop;
    }
    return loop;
  }

  Selector selector() {
    return selector;
  }

  boolean isCurrent() {
    return Thread.currentThread() == thread;
  }

  boolean isAwake() {
    return !asleep.get();
  }

  /** Runs a task on the loop's thread. Each driver has only a few queued at a time. */
  void execute(Runnable task) {
    tasks.add(task);
    if (asleep.get() && asleep.compareAndSet(true, false)) {
      wake();
    }
  }

  private void wake() {
    if (isBusyPolling()) {
      LockSupport.unpark(thread);
    } else {
      selector.wakeup();
    }
  }

  boolean isBusyPolling() {
    return spinner.isForever();
  }

  /** Has a busy-polling loop leave its socket alone for this long, but for tasks and timers. */
  void rest(long nanos) {
    restEndNanos = elapsedNanos() + nanos;
  }

  void endRest() {
    if (restEndNanos != 0) {
      restEndNanos = 0;
      LockSupport.unpark(thread);
    }
  }

  boolean isResting() {
    long end = restEndNanos;
    return end != 0 && elapsedNanos() < end;
  }

  /** On the loop's thread: has the driver served before the loop next sleeps. */
  void serveSoon(Driver<?> driver) {
    if (!driver.isDue) {
      driver.isDue = true;
      due.add(driver);
    }
  }

  /** On the loop's thread: has the driver served after this long at the latest. */
  void serveWithin(Driver<?> driver, long delayNanos) {
    long nanos = elapsedNanos() + delayNanos;
    if (driver.alarmNanos == 0 || nanos < driver.alarmNanos) {
      alarms.remove(driver);
      driver.alarmNanos = nanos;
      alarms.add(driver);
    }
  }

  /** On the loop's thread: lets go of a driver whose socket is closed, and frees its port. */
  void forget(Driver<?> driver) throws IOException {
    alarms.remove(driver);
    sole = null;
    if (isShared) {
      selector.selectNow(onReadable);
    } else {
      stopped = true;
      selector.close();
    }
  }

  private long elapsedNanos() {
    return System.nanoTime() - originNanos + 1;
  }

  private void run() {
    while (!stopped) {
      try {
        turn();
      } catch (IOException | RuntimeException | Error e) {
        // Other calls, and on a shared loop other channels, depend on this thread.
        log.warn("Unexpected failure on " + thread.getName(), e);
      }
    }
  }

  private void turn() throws IOException {
    // A handler on a direct executor may leave the flag set, and select would then never wait.
    Thread.interrupted();
    for (Runnable task; !stopped && (task = tasks.poll()) != null; ) {
      task.run();
    }
    long now = elapsedNanos();
    while (!alarms.isEmpty() && alarms.first().alarmNanos <= now) {
      Driver<?> driver = alarms.first();
      alarms.remove(driver);
      driver.alarmNanos = 0;
      serveSoon(driver);
    }
    boolean received = false;
    for (int left = due.size(); left > 0; left--) {
      Driver<?> driver = due.remove();
      driver.isDue = false;
      if (driver.serve()) {
        sole = received ? null : driver;
        received = true;
      }
    }
    if (!stopped) {
      await(received);
    }
  }

  private void await(boolean received) throws IOException {
    if (received) {
      wasEmpty = false;
      spinner.onTraffic(System.nanoTime());
    }
    boolean resting = isResting();
    if ((spinner.isSpinning() && !resting) || !due.isEmpty()) {
      if (!poll() && due.isEmpty()) {
        spinner.pause();
      }
      return;
    }
    long waitNanos = alarms.isEmpty() ? Long.MAX_VALUE : alarms.first().alarmNanos - elapsedNanos();
    asleep.set(true);
    try {
      if (resting) {
        // Not in the selector, where each of the stand-in's datagrams would wake this thread.
        if (tasks.isEmpty()) {
          LockSupport.parkNanos(Math.min(waitNanos, restEndNanos - elapsedNanos()));
        }
      } else if (waitNanos > 0 && tasks.isEmpty()) {
        selector.select(onReadable, alarms.isEmpty() ? 0 : (waitNanos + 999_999) / 1_000_000);
      } else {
        selector.selectNow(onReadable);
      }
    } finally {
      asleep.set(false);
    }
  }

  /** Looks for datagrams without waiting, and returns whether there are any. */
  private boolean poll() throws IOException {
    if (sole == null || directPolls++ == (isShared ? SHARED_DIRECT_POLLS : DIRECT_POLLS)) {
      directPolls = 0;
      return selector.selectNow(onReadable) > 0;
    }
    boolean readable = sole.poll(wasEmpty);
    wasEmpty = !readable;
    if (readable) {
      spinner.onTraffic(System.nanoTime());
    }
    return readable;
  }

  private void onReadable(SelectionKey key) {
    if (key.attachment() instanceof Driver<?> driver) {
      serveSoon(driver);
    } else if (key.attachment() instanceof Runnable reader) {
      reader.run();
    }
  }
}
