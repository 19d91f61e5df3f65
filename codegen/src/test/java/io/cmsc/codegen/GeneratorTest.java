package io.cmsc.codegen;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorRequest;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorResponse;
import io.grpc.ServiceDescriptor;
import io.grpc.stub.AbstractStub;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GeneratorTest {
  private static Workshop cases;
  private static CodeGeneratorResponse response;
  private static Map<String, String> sources;

  @TempDir Path folder;

  @BeforeAll
  static void compileCases(@TempDir Path shared) throws Exception {
    cases = new Workshop(shared);
    for (String name :
        List.of("bare", "crate", "dial", "gauge_2023", "hiding", "no_service", "remarks")) {
      cases.add(name + ".proto", Workshop.resource("cases/" + name + ".proto"));
    }
    response = cases.generate();
    sources = cases.compile(response);
  }

  @Test
  void eachServiceGetsOneClassThatLoads() throws Exception {
    assertThat(sources.keySet())
        .containsExactly(
            "CrateCmsc",
            "PlainCmsc",
            "cases.editions.DialCmsc",
            "cases.editions.older.GaugeCmsc",
            "cases.hiding.MaskCmsc_",
            "cases.hiding.maskCmsc__",
            "cases.remarks.ClockCmsc",
            "cases.remarks.SundialCmsc");
    assertThat(cases.load(sources.keySet()))
        .extracting(ServiceDescriptor::getName)
        .contains("Crate", "cases.editions.Gauge", "cases.hiding.mask");
  }

  @Test
  void outputIsTheSameEachTime() throws Exception {
    assertThat(cases.generate()).isEqualTo(response);
  }

  @Test
  void onlyNamesThatCollideGetAnUnderscore() {
    assertThat(sources.get("cases.hiding.MaskCmsc_"))
        .contains(" class_(", " getClass_(", " wait_(", " getChannel_(", " bindService_(")
        .contains(" build(String request)", " topUp(", " topUp_(", " __(", " _1(")
        .contains("interface Service extends");
    assertThat(sources.get("PlainCmsc"))
        .contains("interface Service_ extends", "class FutureClient ");
  }

  @Test
  void everyMethodThatAClientInheritsIsReserved() {
    for (Method method : AbstractStub.class.getMethods()) {
      if (!Modifier.isStatic(method.getModifiers())) {
        assertThat(Names.RESERVED_METHODS).contains(method.getName());
      }
    }
  }

  @Test
  void commentsStayTextAndDeprecationCarriesOver() {
    assertThat(sources.get("cases.remarks.ClockCmsc"))
        .contains("Ends early *&#47; and", "&lt;b&gt;", "{&#64;link Nothing} $L $T.", "Trailing.")
        .contains("&#26178;&#35336;, &#128368;.", "*     Indented.")
        .containsPattern("@Deprecated\\s+void old\\(")
        .doesNotContainPattern("@Deprecated\\s+(Timestamp now|public final class)");
    assertThat(sources.get("cases.remarks.SundialCmsc"))
        .containsPattern("@Deprecated\\s+public final class");
  }

  @Test
  void optionsAreReadThroughAnOptionImport() {
    assertThat(sources.get("cases.editions.DialCmsc"))
        .containsOnlyOnce(".withLifetimeNanos(600_000_000_000L)");
  }

  @Test
  void anotherOptionWithOurNumberIsLeftAlone() throws Exception {
    String proto =
        """
        syntax = "proto3";
        import "google/protobuf/descriptor.proto";
        extend google.protobuf.MethodOptions { string owner = 71992; }
        message M {}
        service S { rpc Go(M) returns (M) { option (owner) = "payments"; } }
        """;
    CodeGeneratorResponse result = new Workshop(folder).add("a.proto", proto).generate();
    assertThat(result.getError()).isEmpty();
    assertThat(result.getFileCount()).isOne();
  }

  @ParameterizedTest
  @CsvSource({
    "lifetime, 0.999ms, must be from 1ms to 10m",
    "lifetime, 600.001s, must be from 1ms to 10m",
    "lifetime, 5, is not a number and a unit",
    "lifetime, '', is not a number and a unit",
    "deadline, -1s, is not a number and a unit",
    "deadline, 0s, must be from 1ms to 8760h",
    "deadline, 999999999999999999h, must be from 1ms to 8760h",
  })
  void badValueNamesItsFileAndPlace(String option, String value, String problem) throws Exception {
    String proto =
        """
        syntax = "proto3";
        package p;
        import "cmsc/options.proto";
        message M {}
        service S { rpc Go(M) returns (M) { option (cmsc.method).%1$s = "%2$s"; } }
        service T { option (cmsc.service).%1$s = "%2$s"; }
        service Good {}
        """
            .formatted(option, value);
    CodeGeneratorResponse result = new Workshop(folder).add("dir/a.proto", proto).generate();
    String what = option + " \"" + value + "\" " + problem;
    assertThat(result.getError())
        .contains("dir/a.proto: p.S.Go: " + what, "dir/a.proto: p.T: " + what);
    assertThat(result.getFileList()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "package a.import; message M {} | M | \"a.import\" cannot name a Java package",
        "message int {} | int | \"int\" cannot name a Java class",
        "option java_multiple_files = true; message StubFactory {} | StubFactory | set java_package",
        "package a; import \"b.proto\"; | Homeless | set java_package in b.proto",
      })
  void whatJavaCannotNameIsAClearError(String head, String type, String problem) throws Exception {
    String proto =
        "syntax = \"proto3\"; %1$s service S { rpc Go(%2$s) returns (%2$s); }"
            .formatted(head, type);
    Workshop workshop = new Workshop(folder).add("a.proto", proto);
    workshop.add("b.proto", "syntax = \"proto3\"; message Homeless {}");
    assertThat(workshop.generate().getError()).startsWith("a.proto: ").contains(problem);
  }

  @Test
  void pluginOptionsAreRefused() {
    CodeGeneratorRequest request = CodeGeneratorRequest.newBuilder().setParameter("lite").build();
    assertThat(Generator.generate(request).getError()).contains("takes no options", "lite");
  }

  @Test
  void stubsCompileForProtosThatShipInJars() throws Exception {
    List<FileDescriptor> files =
        List.of(
            io.grpc.health.v1.HealthProto.getDescriptor(),
            io.grpc.reflection.v1.ServerReflectionProto.getDescriptor(),
            io.grpc.reflection.v1alpha.ServerReflectionProto.getDescriptor(),
            io.grpc.channelz.v1.ChannelzProto.getDescriptor(),
            com.google.longrunning.OperationsProto.getDescriptor(),
            com.google.cloud.location.LocationsProto.getDescriptor());
    CodeGeneratorRequest.Builder request = CodeGeneratorRequest.newBuilder();
    Set<FileDescriptor> ordered = new LinkedHashSet<>();
    for (FileDescriptor file : files) {
      addAfterImports(file, ordered);
      request.addFileToGenerate(file.getName());
    }
    ordered.forEach(file -> request.addProtoFile(file.toProto()));
    Workshop workshop = new Workshop(folder);
    Set<String> classes = workshop.compile(Generator.generate(request.build())).keySet();
    assertThat(workshop.load(classes))
        .extracting(ServiceDescriptor::getName)
        .containsExactlyInAnyOrderElementsOf(
            files.stream().map(file -> file.getServices().get(0).getFullName()).toList());
  }

  private static void addAfterImports(FileDescriptor file, Set<FileDescriptor> ordered) {
    file.getDependencies().forEach(each -> addAfterImports(each, ordered));
    ordered.add(file);
  }
}
