# infraplan run -- --profile profiles/local
cores: all
