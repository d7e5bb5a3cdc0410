<?xml version="1.0" encoding="UTF-8"?>
<!-- The jars that SparkPeers.java needs. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>pegasus</groupId>
  <artifactId>spark-peers</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <properties>
    <spark.version>3.5.10</spark.version>
    <graphframes.version>0.11.0</graphframes.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-graphx_2.12</artifactId>
      <version>${spark.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-sql_2.12</artifactId>
      <version>${spark.version}</version>
    </dependency>
    <dependency>
      <groupId>io.graphframes</groupId>
      <artifactId>graphframes-spark3_2.12</artifactId>
      <version>${graphframes.version}</version>
    </dependency>
  </dependencies>
</project>
