package io.cmsc.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.CodedOutputStream;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CursorTest {
  @ParameterizedTest
  @ValueSource(
      ints = {
        0,
        1,
        127,
        128,
        16_383,
        16_384,
        (1 << 21) - 1,
        1 << 21,
        (1 << 28) - 1,
        1 << 28,
        Integer.MAX_VALUE
      })
  void aVarintIsProtobufs(int value) throws IOException {
    byte[] expected = new byte[CodedOutputStream.computeUInt32SizeNoTag(value)];
    CodedOutputStream.newInstance(expected).writeUInt32NoTag(value);
    byte[] bytes = new byte[expected.length];
    new Cursor(bytes, 0, bytes.length).putVarint(value);

    assertThat(bytes).isEqualTo(expected);
    assertThat(new Cursor(bytes, 0, bytes.length).varint()).isEqualTo(value);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "80", "0261", "ffffffff07", "8080808008", "8080808010", "808080808000"})
  void aStringThatOverrunsItsBlockIsRefusedThoughTheArrayGoesOn(String hex) {
    byte[] bytes = HexFormat.of().parseHex(hex + "00000000");

    assertThatThrownBy(() -> new Cursor(bytes, 0, hex.length() / 2).text())
        .isInstanceOf(StatusRuntimeException.class)
        .hasMessageContaining("malformed");
  }
}
