package io.cmsc.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Holds the code to the specification's test vectors, and nonces to their one use. */
class VectorsTest {
  private static final HexFormat HEX = HexFormat.of();
  private static final long BORN = 1_800_000_000_000_000_000L;

  private final SharedKey key = SharedKey.of("k", vector("secret"));
  private final List<SharedKey> keys = List.of(key);

  VectorsTest() throws IOException {}

  private static byte[] vector(String name) throws IOException {
    Matcher found =
        Pattern.compile("(?m)^" + name + " +([0-9a-f]+(\n +[0-9a-f]+)*)$")
            .matcher(Files.readString(Path.of("../docs/wire.md")));
    assertThat(found.find()).as(name).isTrue();
    return HEX.parseHex(found.group(1).replaceAll("\\s", ""));
  }

  private static byte[] close(Envelope envelope, byte[] body) {
    ByteBuffer out = ByteBuffer.allocate(1200);
    envelope.close(out.position(envelope.bodyOffset()).put(body), envelope.sendingKey());
    return Arrays.copyOf(out.array(), out.limit());
  }

  @Test
  void headerAndDataFrame() throws IOException {
    ByteBuffer out = ByteBuffer.allocate(1200);
    Header header = new Header();
    header.clientId = 0x0102030405060708L;
    header.clientEpoch = 1;
    header.timeNanos = BORN;
    header.write(out, false);
    byte[] payload = HEX.parseHex("800000000903612f6204686f7374" + "00000000026869");
    Target target =
        Target.of(new InetSocketAddress(InetAddress.getAllByName("192.0.2.1")[0], 7000));
    int flags = Frame.FIRST | Frame.LAST;
    FrameWriter.data(out, 7, BORN, flags, 0, BORN + 10_000_000_000L, target, payload.length);
    out.put(payload);

    assertThat(Arrays.copyOf(out.array(), out.position())).isEqualTo(vector("body"));
    assertThat(close(new PlainEnvelope(Envelope.Side.CLIENT), vector("body")))
        .isEqualTo(vector("plaintext"));
  }

  @Test
  void sealing() throws IOException {
    ByteBuffer salt = ByteBuffer.wrap(vector("salt"));
    RandomGenerator fixed = () -> Long.reverseBytes(salt.getLong());
    Envelope client = new SealedEnvelope(Envelope.Side.CLIENT, () -> keys, fixed);
    Envelope server = new SealedEnvelope(Envelope.Side.SERVER, () -> keys, fixed);
    close(client, new byte[0]);

    assertThat(close(client, vector("body"))).isEqualTo(vector("sealed"));
    assertThat(server.open(ByteBuffer.wrap(vector("sealed")))).isEqualTo(Envelope.Opened.OK);
    assertThat(server.body()).isEqualTo(ByteBuffer.wrap(vector("body")));
    assertThat(key.id()).isEqualTo(ByteBuffer.wrap(vector("key-id")).getLong());
    for (String side : List.of("server", "client")) {
      assertThat(key.derive(vector("salt"), ("cmsc 1 to " + side).getBytes(US_ASCII)))
          .isEqualTo(vector("key-to-" + side));
    }
  }

  @Test
  void noSaltAndCounterRepeatAcrossRestartsOrTheUsageLimit() {
    Envelope server = new SealedEnvelope(Envelope.Side.SERVER, () -> keys, new SecureRandom());
    Set<String> salts = new HashSet<>();
    Set<String> nonces = new HashSet<>();
    for (int run = 0; run < 3; run++) {
      Envelope client = new SealedEnvelope(Envelope.Side.CLIENT, () -> keys, new SecureRandom(), 4);
      for (int i = 0; i < 12; i++) {
        byte[] datagram = close(client, new byte[1]);
        salts.add(HEX.formatHex(datagram, 16, 32));
        nonces.add(HEX.formatHex(datagram, 5, 32));
        assertThat(server.open(ByteBuffer.wrap(datagram))).isEqualTo(Envelope.Opened.OK);
      }
    }

    assertThat(salts).hasSize(9);
    assertThat(nonces).hasSize(36);
  }

  @Test
  void theCounterCarriesIntoItsThirdByte() {
    Envelope client = new SealedEnvelope(Envelope.Side.CLIENT, () -> keys, new SecureRandom());
    for (int i = 0; i < 0x010203; i++) {
      close(client, new byte[0]);
    }

    assertThat(HEX.formatHex(close(client, new byte[0]), 5, 8)).isEqualTo("010203");
  }

  @Test
  void everyBitIsAuthenticatedEvenOnceTheTrafficKeyIsKnown() throws IOException {
    Envelope server = new SealedEnvelope(Envelope.Side.SERVER, () -> keys, new SecureRandom());
    byte[] sealed = vector("sealed");
    for (int bit = 0; bit < 8 * sealed.length; bit++) {
      byte[] changed = sealed.clone();
      changed[bit / 8] ^= (byte) (1 << (bit % 8));

      assertThat(server.open(ByteBuffer.wrap(sealed.clone()))).isEqualTo(Envelope.Opened.OK);
      assertThat(server.open(ByteBuffer.wrap(changed)))
          .as("bit %d", bit)
          .isNotEqualTo(Envelope.Opened.OK);
    }
  }

  @Test
  void aDatagramCannotBeReflectedToItsSender() throws IOException {
    Envelope client = new SealedEnvelope(Envelope.Side.CLIENT, () -> keys, new SecureRandom());
    byte[] reflected = vector("sealed");
    reflected[Envelope.FLAGS_OFFSET] |= 1;

    assertThat(client.open(ByteBuffer.wrap(reflected))).isEqualTo(Envelope.Opened.UNAUTHENTIC);
  }
}
