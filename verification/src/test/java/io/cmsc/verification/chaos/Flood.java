package io.cmsc.verification.chaos;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.KeyRing;
import io.cmsc.wire.Target;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/**
 * Loads a test's own server, on loopback, with traffic that never ends in a call. It waits for the
 * server after every few datagrams, so that they reach its limits rather than a full socket buffer.
 */
final class Flood implements AutoCloseable {
  /** What one client sends. */
  enum Kind {
    /** Random bytes, bare and under a valid checksum or seal. */
    GARBAGE,
    /** A request's head and nothing more. */
    HEAD_ONLY,
    /** A request that is cancelled, and whose refusal is never acknowledged. */
    CANCELLED,
    /** A request whose reply is never acknowledged. */
    UNACKNOWLEDGED,
    /** Many heads from one client. */
    MANY_HEADS,
    /** The first 10 KB of a large message. */
    PART_OF_A_MESSAGE,
    /** One-byte messages behind a gap that is never filled. */
    BEHIND_A_GAP,
    /** Messages of a call whose first never comes. */
    NO_FIRST,
    /** A head with as many entries of metadata as its size limit allows. */
    MUCH_METADATA,
    /** The same, in a request whose reply is never acknowledged. */
    MUCH_METADATA_ANSWERED,
    /** A head that is within the limit on the wire, and far over it once parsed. */
    TOO_MUCH_METADATA,
    /** Empty messages that the handler never asks for, between blocks of an unknown kind. */
    SLIVERS
  }

  private static final long LIFETIME_NANOS = TimeUnit.MINUTES.toNanos(5);
  private static final int DATAGRAM_BYTES = 1200;
  private static final int PAYLOAD_BYTES = 1000;
  private static final int DATAGRAMS_PER_WAIT = 48;
  private static final int RETRY_MILLIS = 200;
  private static final byte[] HEAD = head(Node.METHOD, 0);
  private static final byte[] LARGE_HEAD = head(Node.METHOD, 220);
  private static final byte[] HUGE_HEAD = head(Node.METHOD, 2000);
  private static final byte[] SLIVERS = slivers();

  private final DatagramSocket socket;
  private final Target target;
  private final Envelope envelope;
  private final SplittableRandom random = new SplittableRandom(1);
  private final ByteBuffer out = ByteBuffer.allocate(DATAGRAM_BYTES);
  private final DatagramPacket in = new DatagramPacket(new byte[2048], 2048);
  private final Header header = new Header();
  private final Set<Long> proving = new HashSet<>();
  private final Map<Long, Long> tokens = new HashMap<>();
  private long bornNanos;
  private long datagrams;
  private long proofs;
  private int unwaited;

  /** A flood sealed with the first of {@code keys}, or a plaintext one if they are null. */
  Flood(int port, KeyRing keys) throws IOException {
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    InetSocketAddress server = new InetSocketAddress(loopback, port);
    target = Target.of(server);
    envelope = Envelope.of(Envelope.Side.CLIENT, keys, new SecureRandom());
    socket = new DatagramSocket(0, loopback);
    socket.setReceiveBufferSize(4 << 20);
    socket.setSoTimeout(RETRY_MILLIS);
    socket.connect(server);
  }

  long datagrams() {
    return datagrams;
  }

  /** How many challenges have been answered. */
  long proofs() {
    return proofs;
  }

  /** Acts as one more client, with an id never seen before. */
  void client(Kind kind, boolean provesAddress) throws IOException {
    header.clientId = random.nextLong();
    bornNanos = BoundedClock.system().nowNanos();
    begin();
    if (provesAddress) {
      // A duplicate is acknowledged at once, and the acknowledgement carries the challenge.
      proving.add(header.clientId);
      data(0, 0, HEAD, false);
      data(0, 0, HEAD, false);
    }
    switch (kind) {
      case GARBAGE -> {
        byte[] noise = new byte[random.nextInt(PAYLOAD_BYTES)];
        random.nextBytes(noise);
        socket.send(new DatagramPacket(noise, noise.length));
        datagrams++;
        room(noise.length).put(noise);
      }
      case HEAD_ONLY -> data(1, 0, HEAD, false);
      case CANCELLED ->
          FrameWriter.cancel(out, 1, bornNanos, 0, bornNanos + LIFETIME_NANOS, target);
      case UNACKNOWLEDGED -> data(1, 0, Bytes.concat(HEAD, prefix(0, 0)), true);
      case MANY_HEADS -> {
        for (int call = 1; call <= 16; call++) {
          data(call, 0, HEAD, false);
        }
      }
      case PART_OF_A_MESSAGE ->
          request(Bytes.concat(HEAD, prefix(0, 4_000_000), new byte[10_000]), false);
      case BEHIND_A_GAP, NO_FIRST -> {
        if (kind == Kind.BEHIND_A_GAP) {
          data(1, 0, HEAD, false);
        }
        for (int sequence = 2; sequence < 32; sequence++) {
          data(1, sequence, new byte[1], false);
        }
      }
      case MUCH_METADATA -> request(LARGE_HEAD, false);
      case MUCH_METADATA_ANSWERED -> request(Bytes.concat(LARGE_HEAD, prefix(0, 0)), true);
      case TOO_MUCH_METADATA -> request(HUGE_HEAD, false);
      case SLIVERS -> request(SLIVERS, false);
    }
    send();
    if (unwaited >= DATAGRAMS_PER_WAIT) {
      awaitServer();
    }
  }

  private static byte[] head(MethodDescriptor<?, ?> called, int entries) {
    byte[] method = called.getFullMethodName().getBytes(UTF_8);
    ByteBuffer body = ByteBuffer.allocate(2 + method.length + 4 * entries);
    body.put((byte) method.length).put(method).put((byte) 0);
    for (int entry = 0; entry < entries; entry++) {
      // A name and a value of one byte each.
      body.put((byte) 17).put((byte) 'n').put((byte) 1).put((byte) 'v');
    }
    return Bytes.concat(prefix(0x80, body.capacity()), body.array());
  }

  private static byte[] slivers() {
    byte[] head = head(Node.UNREAD, 0);
    ByteBuffer bytes = ByteBuffer.allocate(head.length + 30 * PAYLOAD_BYTES).put(head);
    byte[] filler = new byte[PAYLOAD_BYTES - 10];
    while (bytes.hasRemaining()) {
      bytes.put(prefix(0, 0)).put(prefix(0xFF, filler.length)).put(filler);
    }
    return bytes.array();
  }

  private static byte[] prefix(int kind, int length) {
    return ByteBuffer.allocate(5).put((byte) kind).putInt(length).array();
  }

  private void request(byte[] bytes, boolean whole) throws IOException {
    for (int at = 0; at < bytes.length; at += PAYLOAD_BYTES) {
      int end = Math.min(bytes.length, at + PAYLOAD_BYTES);
      data(1, at / PAYLOAD_BYTES, Arrays.copyOfRange(bytes, at, end), whole && end == bytes.length);
    }
  }

  private void data(int call, int sequence, byte[] payload, boolean last) throws IOException {
    Target aim = sequence == 0 ? target : null;
    int flags = (sequence == 0 ? Frame.FIRST : 0) | (last ? Frame.LAST : 0);
    room(FrameWriter.dataBytes(aim) + payload.length);
    FrameWriter.data(
        out, call, bornNanos, flags, sequence, bornNanos + LIFETIME_NANOS, aim, payload.length);
    out.put(payload);
  }

  private ByteBuffer room(int bytes) throws IOException {
    if (out.remaining() < bytes) {
      send();
      begin();
    }
    return out;
  }

  private void begin() {
    header.timeNanos = Math.max(header.timeNanos + 1, BoundedClock.system().nowNanos());
    out.limit(DATAGRAM_BYTES - envelope.trailerBytes()).position(envelope.bodyOffset());
    header.write(out, false);
  }

  private void send() throws IOException {
    envelope.close(out, envelope.sendingKey());
    socket.send(new DatagramPacket(out.array(), out.limit()));
    datagrams++;
    unwaited++;
  }

  /** Returns once the server has read all that was sent, and answers its challenges. */
  void awaitServer() throws IOException {
    header.clientId = random.nextLong();
    long startNanos = System.nanoTime();
    do {
      if (System.nanoTime() - startNanos > Waiting.PATIENCE.toNanos()) {
        throw new IOException("The server has stopped answering probes");
      }
      begin();
      FrameWriter.probe(out, target);
      send();
    } while (!hearProbeAnswer());
    unwaited = 0;
    for (Map.Entry<Long, Long> token : tokens.entrySet()) {
      header.clientId = token.getKey();
      begin();
      FrameWriter.token(out, FrameType.PROOF, token.getValue());
      send();
      proofs++;
    }
    tokens.clear();
  }

  private boolean hearProbeAnswer() throws IOException {
    Header heard = new Header();
    Frame frame = new Frame();
    for (long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RETRY_MILLIS);
        System.nanoTime() - end < 0; ) {
      try {
        socket.receive(in);
      } catch (SocketTimeoutException e) {
        return false;
      }
      // Garbage can look like another version, and be answered as such.
      if (envelope.open(ByteBuffer.wrap(in.getData(), 0, in.getLength())) != Envelope.Opened.OK
          || !heard.read(envelope.body(), true)) {
        continue;
      }
      for (frame.wrap(envelope.body()); frame.next(); ) {
        if (frame.type == FrameType.CHALLENGE && proving.remove(heard.clientId)) {
          tokens.put(heard.clientId, frame.token);
        } else if (frame.type == FrameType.PROBE_ANSWER && heard.clientId == header.clientId) {
          return true;
        }
      }
    }
    return false;
  }

  @Override
  public void close() {
    socket.close();
  }
}
