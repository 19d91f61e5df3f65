package io.cmsc.grpc;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class GrpcVersionTest {
  @Test
  void theVersionThatWeBuildWithIsTheOneSupported() {
    assertThatCode(GrpcVersion::check).doesNotThrowAnyException();
  }

  @Test
  void anotherMinorReleaseIsRefusedWithBothVersions() {
    assertThatThrownBy(() -> GrpcVersion.check("1.850.0"))
        .hasMessageContainingAll("needs grpc-core 1.85.x", "has 1.850.0", "grpc-bom");
  }
}
