//! Audio files and streams for the dualtone command.
