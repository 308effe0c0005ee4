package example;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.oauth2.server.authorization.token.JwtEncodingContext;
import org.springframework.security.oauth2.server.authorization.token.OAuth2TokenCustomizer;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.util.StringUtils;

/** Spring Boot's own configuration of the authorization server, with two users. */
@SpringBootApplication
public class Provider {
  public static void main(String[] args) {
    SpringApplication.run(Provider.class, args);
  }

  private static UserDetails user(String name) {
    return User.withUsername(name).password("{noop}" + name + "-password").roles("USER").build();
  }

  @Bean
  UserDetailsService users() {
    return new InMemoryUserDetailsManager(user("ada"), user("bob"));
  }

  /** Without this hook, the tokens and userinfo name a user only in sub. */
  @Bean
  @ConditionalOnProperty("profile-claims")
  OAuth2TokenCustomizer<JwtEncodingContext> profileClaims() {
    return context -> {
      String name = context.getPrincipal().getName();
      context.getClaims().claim("name", StringUtils.capitalize(name)).claim("email", name + "@example.com");
    };
  }
}
