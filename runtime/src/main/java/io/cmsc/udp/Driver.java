package io.cmsc.udp;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Endpoint;
import io.cmsc.protocol.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Runs an {@link Endpoint} on a socket and a clock. Any thread may use the endpoint between {@link
 * #enter} and {@link #leave}, and then sends what it caused itself, with no hop to another thread.
 * The event loop receives, fires timers and delivers news.
 */
public final class Driver<E extends Endpoint<?>> {
  /** At FINEST, when a driver is made, this logger gets every datagram, decoded. */
  public static final String TRACE_LOGGER = "io.cmsc.trace";

  private static final SparingLog log = new SparingLog(Driver.class);
  private static final AtomicLong serials = new AtomicLong();

  /** The most datagrams received, or sent, before other work has its turn. */
  private static final int BATCH = 64;

  /**
   * After traffic the loop comes back this soon unasked, so that a caller who sets a retransmission
   * timer need not wake it.
   */
  private static final long WATCH_NANOS = 1_000_000;

  /** The longest sleep with a timer set, since the clock may jump past it. */
  private static final long MAX_SLEEP_NANOS = 1_000_000_000;

  /** The most news delivered before what it has caused is sent. */
  private static final int DELIVERY_BATCH = 32;

  private static final long MAX_FLUSH_NANOS = 1_000_000_000;

  /** The layer above. The event loop calls it. */
  public interface Listener {
    /**
     * Polls the endpoint for news, and adds what is to be done about each piece. The lock is held
     * here, so nothing of the application's may run, and is not held when those are run.
     */
    void collect(Queue<Runnable> deliveries, long now);

    /** Whether other calls are likely to want a datagram soon. The lock is held. */
    boolean isBusy();
  }

  // The event loop's own.
  final long serial = serials.incrementAndGet();
  long alarmNanos;
  boolean isDue;

  private final E endpoint;
  private final Port port;
  private final BoundedClock clock;
  private final EventLoop loop;
  private final Listener listener;
  private final ReentrantLock lock = new ReentrantLock();

  /**
   * Held by whoever receives and delivers: the loop, or a {@link StandIn}. Taken before the lock.
   */
  private final ReentrantLock baton = new ReentrantLock();

  private final Runnable serveTask;
  private final Queue<Runnable> deliveries = new ArrayDeque<>();

  // Guarded by the lock.
  private long now;
  private boolean sending;
  private boolean signalled;
  private boolean serving;
  private long armedNanos = Settings.NEVER;
  private volatile boolean closed;

  public Driver(
      E endpoint, DatagramChannel socket, BoundedClock clock, EventLoop loop, Listener listener) {
    this.endpoint = endpoint;
    this.port = new Port(socket, endpoint.settings().datagramBytes(), loop.isBusyPolling());
    this.clock = clock;
    this.loop = loop;
    this.listener = listener;

    this.serveTask = () -> loop.serveSoon(this);
    Logger trace = Logger.getLogger(TRACE_LOGGER);
    if (trace.isLoggable(Level.FINEST)) {
      endpoint.traceTo(trace::finest);
    }
  }

  /** Starts receiving. */
  public void start() {
    loop.execute(
        () -> {
          try {
            port.socket.register(loop.selector(), SelectionKey.OP_READ, this);
          } catch (IOException e) {
            log.warn("Cannot receive on " + port.socket, e);
          }
        });
  }

  /** The endpoint, which may be used only between {@link #enter} and {@link #leave}. */
  public E endpoint() {
    return endpoint;
  }

  EventLoop loop() {
    return loop;
  }

  /** Takes the lock, and returns the time to hand to the endpoint. */
  @SuppressWarnings("LockNotBeforeTry") // The caller's try ends with leave().
  public long enter() {
    lock.lock();
    return tick();
  }

  /**
   * As {@link #enter}, but returns the time when it was last read. That is enough to queue bytes,
   * which are stamped only when they are sent.
   */
  @SuppressWarnings("LockNotBeforeTry") // Likewise.
  public long enterToQueue() {
    lock.lock();
    return serving ? now : tick();
  }

  /** The time when it was last read, for statistics. It takes no lock. */
  public long roughNanos() {
    return now;
  }

  /** Safety rests on time never running backwards, so even a user's own clock is held to that. */
  private long tick() {
    now = Math.max(now, clock.nowNanos());
    return now;
  }

  /** Sends what is ready, and gives up the lock. */
  public void leave() {
    boolean signal = false;
    try {
      if (loop.isCurrent()) {
        if (!serving) {
          loop.serveSoon(this);
        }
      } else if (!serving || !listener.isBusy()) {
        // A busy loop is left to gather many calls into each datagram. A lone call never waits.
        if (!listener.isBusy() || !loop.isAwake()) {
          send();
        }
        signal = !signalled && !serving && needsLoop();
        signalled |= signal;
      }
    } finally {
      lock.unlock();
    }
    if (signal) {
      loop.execute(serveTask);
    }
  }

  private boolean needsLoop() {
    return endpoint.hasNews()
        || endpoint.nextTimer() < armedNanos
        || (!sending && endpoint.mayHaveDatagram());
  }

  /**
   * One thread at a time sends, so that datagrams keep their order. It lets go of the lock for each
   * system call, and takes along whatever other threads queue meanwhile.
   */
  private void send() {
    if (sending || closed) {
      return;
    }
    sending = true;
    try {
      int most = port.trainLength();
      endpoint.padForTrains(most > 1);
      int total = 0;
      while (total < Math.max(BATCH, 2 * most) && endpoint.mayHaveDatagram()) {
        int count = sendTrain(port.trainLength(), tick());
        if (count == 0) {
          break;
        }
        total += count;
      }
      port.onBurst(total);
    } finally {
      sending = false;
    }
  }

  /** Sends up to {@code most} datagrams, and returns how many. */
  private int sendTrain(int most, long time) {
    InetSocketAddress to = endpoint.pollDatagram(port.slot(0), time);
    if (to == null) {
      return 0;
    }
    int count = 1;
    int fullBytes = endpoint.settings().datagramBytes();
    while (count < most && port.slot(count - 1).limit() == fullBytes) {
      InetSocketAddress next = endpoint.pollDatagram(port.slot(count), time);
      if (next == null) {
        break;
      }
      if (!next.equals(to)) {
        transmit(0, count, to);
        transmit(count, 1, next);
        return count + 1;
      }
      count++;
    }
    transmit(0, count, to);
    return count;
  }

  @SuppressWarnings("LockNotBeforeTry") // The lock is held on entry, and is taken back.
  private void transmit(int first, int count, InetSocketAddress to) {
    boolean sent;
    lock.unlock();
    try {
      sent = port.send(first, count, to);
    } finally {
      lock.lock();
    }
    if (!sent) {
      endpoint.counters().increment(Counter.SEND_ERRORS);
    }
  }

  /** On the loop's thread: one round of everything. Returns whether any datagram came. */
  boolean serve() throws IOException {
    baton.lock();
    try {
      return !closed && serveRound(false);
    } finally {
      baton.unlock();
    }
  }

  /**
   * On the loop's thread: a round if there is a datagram, and returns whether there was.
   *
   * @param wasEmpty whether the socket had none a moment ago
   */
  boolean poll(boolean wasEmpty) throws IOException {
    baton.lock();
    try {
      // A short datagram that has only just come is likely to be alone, and asking costs time.
      return !closed && port.fetch() && serveRound(wasEmpty && port.endsShort());
    } finally {
      baton.unlock();
    }
  }

  private boolean serveRound(boolean oneTrain) throws IOException {
    int most = oneTrain ? 1 : BATCH;
    int received = 0;
    try {
      for (ByteBuffer datagram; received < most && (datagram = port.receive()) != null; ) {
        lock.lock();
        try {
          serving = true;
          received += handleTrain(datagram, tick());
        } finally {
          lock.unlock();
        }
      }
      port.onBurst(received);
      // While datagrams are still queued, a timer may be about to be answered.
      deliverNews(received < most);
    } finally {
      finishRound(received > 0 || loop.isResting());
    }
    return received > 0;
  }

  /**
   * On a {@link StandIn}'s thread: receives one train, if there is one and the loop is not at work.
   * It runs what {@code ownNews} returns, and leaves all other news to the loop.
   */
  void pollFor(Supplier<@Nullable Runnable> ownNews) throws IOException {
    if (baton.hasQueuedThreads() || !baton.tryLock()) {
      return;
    }
    try {
      ByteBuffer datagram = closed ? null : port.receive();
      if (datagram == null) {
        return;
      }
      Runnable delivery;
      long time = enter();
      try {
        handleTrain(datagram, time);
        delivery = ownNews.get();
      } finally {
        leave();
      }
      if (delivery != null) {
        delivery.run();
      }
    } finally {
      baton.unlock();
    }
  }

  /** Hands over a datagram and any that came with it, and returns how many. The lock is held. */
  private int handleTrain(ByteBuffer first, long time) throws IOException {
    int count = 0;
    for (ByteBuffer datagram = first;
        datagram != null;
        datagram = port.isInTrain() ? port.receive() : null) {
      endpoint.handleDatagram(datagram, port.source(), time);
      count++;
    }
    return count;
  }

  private void deliverNews(boolean drained) {
    lock.lock();
    try {
      serving = true;
      signalled = false;
      tick();
      if (drained || now - endpoint.nextTimer() > 10 * WATCH_NANOS) {
        endpoint.handleTimers(now);
      }
      listener.collect(deliveries, now);
    } finally {
      lock.unlock();
    }
    for (int count = 1; !deliveries.isEmpty(); count++) {
      try {
        deliveries.remove().run();
      } catch (RuntimeException | Error e) {
        log.warn("Unexpected failure in delivering a call's news", e);
      }
      // The peer can work on these while this end works on the rest.
      if (count % DELIVERY_BATCH == 0 && deliveries.size() >= DELIVERY_BATCH / 2) {
        lock.lock();
        try {
          send();
        } finally {
          lock.unlock();
        }
      }
    }
  }

  private void finishRound(boolean watch) {
    lock.lock();
    try {
      send();
    } finally {
      serving = false;
      long nextNanos = Math.min(endpoint.nextTimer(), watch ? now + WATCH_NANOS : Settings.NEVER);
      armedNanos = nextNanos;
      if (needsLoop()) {
        loop.serveSoon(this);
      } else if (nextNanos != Settings.NEVER && !closed) {
        loop.serveWithin(this, Math.max(0, Math.min(nextNanos - now, MAX_SLEEP_NANOS)));
      }
      lock.unlock();
    }
  }

  /** Sends all that is ready on this thread, after any other thread that is sending. */
  public void flush() {
    long startNanos = System.nanoTime();
    for (boolean more = true; more && System.nanoTime() - startNanos < MAX_FLUSH_NANOS; ) {
      lock.lock();
      try {
        send();
        more = !closed && (sending || endpoint.mayHaveDatagram());
      } finally {
        lock.unlock();
      }
    }
  }

  /**
   * Delivers the last news, sends the last datagrams, frees the port, and then runs {@code then}.
   */
  public void close(Runnable then) {
    loop.execute(
        () -> {
          if (closed) {
            return;
          }
          baton.lock();
          try {
            deliverNews(false);
            flush();
          } finally {
            closed = true;
            baton.unlock();
            closeSocket();
            then.run();
          }
        });
  }

  private void closeSocket() {
    try {
      port.close();
      loop.forget(this);
    } catch (IOException e) {
      log.warn("Cannot close a socket", e);
    }
  }
}
