<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-bom</artifactId>
  <packaging>pom</packaging>
  <description>The versions of cmsc's artifacts, and of the gRPC and protobuf that they need.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.cmsc</groupId>
        <artifactId>cmsc-proto</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.cmsc</groupId>
        <artifactId>cmsc-clocksync</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.cmsc</groupId>
        <artifactId>cmsc-runtime</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.cmsc</groupId>
        <artifactId>cmsc-codegen</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.cmsc</groupId>
        <artifactId>cmsc-cli</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>com.google.protobuf</groupId>
        <artifactId>protobuf-bom</artifactId>
        <version>${protobuf.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>io.grpc</groupId>
        <artifactId>grpc-bom</artifactId>
        <version>${grpc.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <plugins>
      <!-- Installs this file without its parent, whose other versions are no business of a user's. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <version>1.8.0</version>
        <configuration>
          <outputDirectory>${project.build.directory}</outputDirectory>
          <updatePomFile>true</updatePomFile>
          <pomElements>
            <description>keep</description>
            <dependencyManagement>extended_interpolate</dependencyManagement>
            <dependencies>remove</dependencies>
            <profiles>remove</profiles>
          </pomElements>
        </configuration>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>flatten</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
