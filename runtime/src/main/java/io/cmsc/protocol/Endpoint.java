package io.cmsc.protocol;

import io.cmsc.wire.Dissector;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One socket's worth of CMSC. It is handed datagrams and the time, and gives back datagrams, news
 * of calls and its next timer. After any input, the driver polls until there is nothing left.
 *
 * <p>Not thread-safe. Every {@code now} is in nanoseconds since the Unix epoch, and is never less
 * than the one before. Buffers are heap buffers in which the datagram starts at index 0.
 */
public abstract class Endpoint<C extends Call> {
  final Settings settings;
  final Envelope envelope;
  final Counters counters = new Counters();
  final TimerQueue timers = new TimerQueue();

  /** The room for frames in a datagram. */
  final int frameBytes;

  // The datagram being read, and the header being written.
  final Header incoming = new Header();
  final Frame frame = new Frame();
  final Header outgoing = new Header();

  long lastHeaderNanos;

  /** The most that is added to a datagram to make it full. */
  private static final int TRAIN_PADDING_BYTES = 192;

  private final boolean isServer;
  private final ArrayDeque<Path> sendQueue = new ArrayDeque<>();
  private final ArrayDeque<C> news = new ArrayDeque<>();
  private @Nullable Consumer<String> trace;
  private boolean padsForTrains;

  Endpoint(Settings settings, Envelope envelope, boolean isServer) {
    this.settings = settings;
    this.envelope = envelope;
    this.isServer = isServer;
    this.frameBytes =
        settings.datagramBytes()
            - envelope.bodyOffset()
            - envelope.trailerBytes()
            - Header.bytes(isServer);
  }

  public final Settings settings() {
    return settings;
  }

  public final Counters counters() {
    return counters;
  }

  /** Takes the datagram between 0 and the limit. The buffer is the caller's again afterwards. */
  public final void handleDatagram(ByteBuffer datagram, InetSocketAddress from, long now) {
    counters.increment(Counter.DATAGRAMS_RECEIVED);
    int size = datagram.limit();
    switch (envelope.open(datagram)) {
      case OK -> {
        if (trace != null) {
          trace.accept(Dissector.describe("<-", from, size, envelope.body(), !isServer));
        }
        handleBody(envelope.body(), size, from, now);
      }
      case MALFORMED -> counters.increment(Counter.DATAGRAMS_MALFORMED);
      case UNAUTHENTIC -> counters.increment(Counter.DATAGRAMS_UNAUTHENTIC);
      case OTHER_VERSION -> {
        counters.increment(Counter.DATAGRAMS_WRONG_VERSION);
        if (!envelope.isSealed()) {
          handleOtherVersion(datagram, from, now);
        }
      }
    }
  }

  abstract void handleBody(ByteBuffer body, int datagramBytes, InetSocketAddress from, long now);

  abstract void handleOtherVersion(ByteBuffer datagram, InetSocketAddress from, long now);

  /** Reads the header into {@link #incoming}, and sets {@link #frame} before the first frame. */
  final boolean beginBody(ByteBuffer body) {
    if (!incoming.read(body, !isServer)) {
      counters.increment(Counter.DATAGRAMS_MALFORMED);
      return false;
    }
    frame.wrap(body);
    return true;
  }

  final boolean nextFrame() {
    if (frame.next()) {
      return true;
    }
    if (frame.isMalformed()) {
      counters.increment(Counter.DATAGRAMS_MALFORMED);
    }
    return false;
  }

  public final void handleTimers(long now) {
    timers.fire(now);
  }

  /** When {@link #handleTimers} is next needed, or {@link Settings#NEVER}. It may be early. */
  public final long nextTimer() {
    return timers.next();
  }

  /**
   * Puts the next datagram into {@code out}, ready to send, and returns where it goes; or returns
   * null. The buffer must hold {@link Settings#datagramBytes}.
   */
  public @Nullable InetSocketAddress pollDatagram(ByteBuffer out, long now) {
    for (Path path; (path = sendQueue.poll()) != null; ) {
      path.inSendQueue = false;
      out.limit(settings.datagramBytes() - envelope.trailerBytes()).position(envelope.bodyOffset());
      if (path.fill(out, now)) {
        close(out, path.key, path.address());
        counters.increment(Counter.DATAGRAMS_SENT);
        if (path.hasBacklog()) {
          wake(path);
        }
        return path.address();
      }
    }
    return null;
  }

  /** Completes a datagram whose body ends at the position. */
  final void close(ByteBuffer out, SharedKey key, InetSocketAddress to) {
    if (trace != null) {
      ByteBuffer body = out.duplicate().flip().position(envelope.bodyOffset());
      int size = out.position() + envelope.trailerBytes();
      trace.accept(Dissector.describe("->", to, size, body, isServer));
    }
    envelope.close(out, key);
  }

  /** Has nearly full datagrams made exactly full, so that the driver can send many as one train. */
  public final void padForTrains(boolean pad) {
    padsForTrains = pad;
  }

  final void padIfNearlyFull(ByteBuffer out, Path path) {
    if (padsForTrains
        && (path.hasBacklog() || path.inSendQueue)
        && out.remaining() <= TRAIN_PADDING_BYTES) {
      FrameWriter.padTo(out, out.limit());
    }
  }

  /** Has each sound datagram, sent or received, described to {@code trace}. */
  public final void traceTo(Consumer<String> trace) {
    this.trace = trace;
  }

  /** False if {@link #pollDatagram} would surely return null. */
  public boolean mayHaveDatagram() {
    return !sendQueue.isEmpty();
  }

  /** Returns a call that has bytes to read, progress to report or a change of state; or null. */
  public final @Nullable C pollNews() {
    C call = news.poll();
    if (call != null) {
      call.inNews = false;
    }
    return call;
  }

  final boolean isNextNews(C call) {
    return news.peek() == call;
  }

  /** Whether any of this endpoint's polls for news would return something. */
  public boolean hasNews() {
    return !news.isEmpty();
  }

  final void announce(C call) {
    if (!call.inNews) {
      call.inNews = true;
      news.add(call);
    }
  }

  final void wake(Path path) {
    if (!path.inSendQueue) {
      path.inSendQueue = true;
      sendQueue.add(path);
    }
  }

  final long nextHeaderTime(long now) {
    lastHeaderNanos = Math.max(now, lastHeaderNanos + 1);
    return lastHeaderNanos;
  }
}
