package io.cmsc.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * AES-256-GCM under a traffic key that HKDF derives from the shared key, the direction and a random
 * salt. Nothing stored goes into a salt, so no crash or copied directory can repeat a nonce.
 *
 * <pre>
 *   0        5             8            16          32
 *   +--------+-------------+------------+-----------+----------------+----------+
 *   | prefix | counter (3) | key id (8) | salt (16) | encrypted body | tag (16) |
 *   +--------+-------------+------------+-----------+----------------+----------+
 *   |&lt;------- nonce (12) -------&gt;|
 * </pre>
 *
 * <p>The tag covers every byte with no associated data: the prefix and counter are in the nonce,
 * and the key id and salt choose the traffic key. That, and a body of whole blocks in a 1,200-byte
 * datagram, are each worth about a sixth of the JDK's time to seal.
 */
final class SealedEnvelope extends Envelope {
  /** Datagrams under one traffic key: the confidentiality limit of RFC 9001, section 6.6. */
  static final int DATAGRAMS_PER_SALT = 1 << 23;

  /** Peers' traffic keys that are kept. Another is derived again when it is next needed. */
  private static final int MAX_PEER_KEYS = 16_384;

  private static final int COUNTER_OFFSET = PREFIX_BYTES;
  private static final int KEY_ID_OFFSET = COUNTER_OFFSET + 3;
  private static final int SALT_OFFSET = KEY_ID_OFFSET + 8;
  private static final int SALT_BYTES = 16;
  private static final int BODY_OFFSET = SALT_OFFSET + SALT_BYTES;
  private static final int NONCE_BYTES = 12;
  private static final int TAG_BYTES = 16;
  private static final byte[] TO_SERVER = "cmsc 1 to server".getBytes(US_ASCII);
  private static final byte[] TO_CLIENT = "cmsc 1 to client".getBytes(US_ASCII);

  private record Sender(long keyId, long saltHigh, long saltLow) implements Comparable<Sender> {
    /** Lets the map stay quick when a peer picks salts whose hashes collide. */
    @Override
    public int compareTo(Sender other) {
      int order = Long.compare(saltHigh, other.saltHigh);
      order = order != 0 ? order : Long.compare(saltLow, other.saltLow);
      return order != 0 ? order : Long.compare(keyId, other.keyId);
    }
  }

  private static final class Outgoing {
    final byte[] salt = new byte[SALT_BYTES];
    @Nullable SecretKeySpec trafficKey;
    int counter;
  }

  private final KeyRing ring;
  private final RandomGenerator random;
  private final int datagramsPerSalt;
  private final Cipher sealer = newCipher();
  private final Cipher opener = newCipher();
  private final Map<Long, SharedKey> keysById = new HashMap<>();
  private final Map<SharedKey, Outgoing> outgoing = new HashMap<>();
  private final Map<Sender, SecretKeySpec> incoming = new LinkedHashMap<>(16, 0.75f, true);
  private List<SharedKey> keys = List.of();
  private SharedKey sendingKey = SharedKey.PLAINTEXT;
  private SharedKey openedKey = SharedKey.PLAINTEXT;
  private ByteBuffer body = ByteBuffer.allocate(0);

  SealedEnvelope(Side side, KeyRing ring, RandomGenerator random) {
    this(side, ring, random, DATAGRAMS_PER_SALT);
  }

  SealedEnvelope(Side side, KeyRing ring, RandomGenerator random, int datagramsPerSalt) {
    super(side, true);
    checkArgument(datagramsPerSalt > 0 && datagramsPerSalt <= 1 << 24, "the counter must not wrap");
    this.ring = ring;
    this.random = random;
    this.datagramsPerSalt = datagramsPerSalt;
    refresh();
    if (keys.isEmpty()) {
      throw new IllegalArgumentException("There is no key to seal with");
    }
  }

  @Override
  public int bodyOffset() {
    return BODY_OFFSET;
  }

  @Override
  public int trailerBytes() {
    return TAG_BYTES;
  }

  @Override
  public SharedKey sendingKey() {
    refresh();
    return sendingKey;
  }

  @Override
  public int keyCount() {
    refresh();
    return keys.size();
  }

  @Override
  public boolean holds(SharedKey key) {
    refresh();
    return key.equals(keysById.get(key.id()));
  }

  @Override
  public ByteBuffer body() {
    return body;
  }

  @Override
  public SharedKey key() {
    return openedKey;
  }

  @SuppressWarnings("ReferenceEquality") // A ring returns the same list until its keys change.
  private void refresh() {
    List<SharedKey> current = ring.keys();
    if (current == keys) {
      return;
    }
    keys = current;
    keysById.clear();
    for (SharedKey key : current) {
      keysById.put(key.id(), key);
    }
    if (!current.isEmpty()) {
      sendingKey = current.get(0);
    }
    outgoing.keySet().retainAll(current);
    incoming.clear();
  }

  @Override
  void protect(ByteBuffer datagram, SharedKey key) {
    Outgoing out = outgoing.computeIfAbsent(key, unused -> new Outgoing());
    if (out.trafficKey == null || out.counter == datagramsPerSalt) {
      random.nextBytes(out.salt);
      out.trafficKey = trafficKey(key, out.salt, side == Side.CLIENT);
      out.counter = 0;
    }
    datagram.putLong(KEY_ID_OFFSET, key.id());
    datagram.put(SALT_OFFSET, out.salt);
    datagram.put(COUNTER_OFFSET, (byte) (out.counter >>> 16));
    datagram.putShort(COUNTER_OFFSET + 1, (short) out.counter++);
    int start = datagram.arrayOffset() + BODY_OFFSET;
    int length = datagram.limit() - BODY_OFFSET - TAG_BYTES;
    try {
      begin(sealer, Cipher.ENCRYPT_MODE, out.trafficKey, datagram);
      sealer.doFinal(datagram.array(), start, length, datagram.array(), start);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed", e);
    }
  }

  @Override
  Opened check(ByteBuffer datagram) {
    refresh();
    SharedKey key = keysById.get(datagram.getLong(KEY_ID_OFFSET));
    if (key == null) {
      return Opened.UNAUTHENTIC;
    }
    Sender sender =
        new Sender(key.id(), datagram.getLong(SALT_OFFSET), datagram.getLong(SALT_OFFSET + 8));
    SecretKeySpec known = incoming.get(sender);
    SecretKeySpec trafficKey = known;
    if (trafficKey == null) {
      byte[] salt = new byte[SALT_BYTES];
      datagram.get(SALT_OFFSET, salt);
      trafficKey = trafficKey(key, salt, side == Side.SERVER);
    }
    int length = datagram.limit() - BODY_OFFSET;
    if (body.capacity() < length) {
      body = ByteBuffer.allocate(Math.max(length, 2048));
    }
    try {
      begin(opener, Cipher.DECRYPT_MODE, trafficKey, datagram);
      int start = datagram.arrayOffset() + BODY_OFFSET;
      body.clear().limit(opener.doFinal(datagram.array(), start, length, body.array(), 0));
    } catch (AEADBadTagException e) {
      return Opened.UNAUTHENTIC;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed", e);
    }
    // Only now, so that a stranger leaves nothing behind.
    if (known == null) {
      if (incoming.size() == MAX_PEER_KEYS) {
        incoming.remove(incoming.keySet().iterator().next());
      }
      incoming.put(sender, trafficKey);
    }
    openedKey = key;
    return Opened.OK;
  }

  private static void begin(Cipher cipher, int mode, SecretKeySpec trafficKey, ByteBuffer datagram)
      throws GeneralSecurityException {
    cipher.init(
        mode,
        trafficKey,
        new GCMParameterSpec(TAG_BYTES * 8, datagram.array(), datagram.arrayOffset(), NONCE_BYTES));
  }

  private static SecretKeySpec trafficKey(SharedKey key, byte[] salt, boolean toServer) {
    return new SecretKeySpec(key.derive(salt, toServer ? TO_SERVER : TO_CLIENT), "AES");
  }

  private static Cipher newCipher() {
    try {
      return Cipher.getInstance("AES/GCM/NoPadding");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This JDK lacks AES-GCM", e);
    }
  }
}
