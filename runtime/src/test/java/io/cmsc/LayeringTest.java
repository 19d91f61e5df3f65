package io.cmsc;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class LayeringTest {
  /** Each may use only those after it. */
  private static final List<String> LAYERS =
      List.of(
          "io.cmsc.testing",
          "io.cmsc.stub",
          "io.cmsc",
          "io.cmsc.grpc",
          "io.cmsc.udp",
          "io.cmsc.protocol",
          "io.cmsc.store",
          "io.cmsc.wire");

  private static final JavaClasses RUNTIME =
      new ClassFileImporter().importPath(Path.of("target/classes"));

  @Test
  void eachPackageUsesOnlyThoseBelowIt() {
    for (int layer = 1; layer < LAYERS.size(); layer++) {
      noClasses()
          .that()
          .resideInAPackage(LAYERS.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(LAYERS.subList(0, layer).toArray(String[]::new))
          .check(RUNTIME);
    }
    slices().matching("io.cmsc.(**)").should().beFreeOfCycles().check(RUNTIME);
  }

  @Test
  void onlyTheAdapterTouchesGrpcsInternals() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.cmsc.grpc")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.grpc.internal..")
        .check(RUNTIME);
  }

  @Test
  void theProtocolDoesNoIoStartsNoThreadAndReadsNoClock() {
    noClasses()
        .that()
        .resideInAnyPackage("io.cmsc.protocol", "io.cmsc.wire")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "(io\\.grpc|io\\.netty|io\\.cmsc\\.clocksync|java\\.nio\\.(channels|file)"
                + "|java\\.util\\.(concurrent|logging))\\..*"
                + "|java\\.lang\\.Thread|java\\.time\\.Clock|java\\.net\\..*Socket|java\\.io\\.File.*"
                + "|java\\.security\\.SecureRandom|java\\.util\\.Random"
                + "|io\\.cmsc\\.store\\.(?!Mark$).*")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(RUNTIME);
  }
}
