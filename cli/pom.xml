<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-cli</artifactId>
  <description>The cmsc command.</description>

  <properties>
    <module.name>io.cmsc.cli</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.cmsc</groupId>
      <artifactId>cmsc-runtime</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
  </dependencies>
</project>
