package identity

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/identity/claims"
)

// Config sets up a [Service].
type Config struct {
	// Keystone leaves tempauth out, and gives projects and users ids of their own.
	Keystone bool
	// Users and Plan are who can log in. Only Keystone has a Plan. With neither, there are default users.
	Users []auth.User
	Plan  Plan
	// TokenLife is how long a token lasts. Zero means 24 hours, or behind Keystone, one.
	TokenLife time.Duration
	// PublicURL starts the URLs that clients are given. If it is empty, each request's own scheme and host do.
	PublicURL string
	Now       func() time.Time
}

// Service knows who can log in, and issues their tokens. It is safe for concurrent use.
type Service struct {
	cfg      Config
	tempauth *auth.Service // nil behind Keystone
	// DefaultUsers means that users whose keys are public can log in.
	DefaultUsers bool

	first     *Directory
	directory atomic.Pointer[Directory]
	changing  sync.Mutex
	labels    map[string]*Project
	// Numbers and serials are never used twice, so that no token outlives what it names.
	number uint32
	serial atomic.Uint64

	macs    sync.Pool
	revoked revocations
}

// New returns a service, or an error that names the first user or project that cannot be.
func New(cfg Config) (*Service, error) {
	defaults := auth.DefaultUsers()
	if len(cfg.Users) == 0 && len(cfg.Plan.Users) == 0 {
		cfg.Users = defaults
	}
	// tempauth checks the names and the life, even where it does not stay.
	tempauth, err := auth.NewService(auth.Config{Users: cfg.Users, TokenLife: cfg.TokenLife, PublicURL: cfg.PublicURL, Now: cfg.Now})
	if err != nil {
		return nil, err
	}
	s := &Service{cfg: cfg, labels: map[string]*Project{}}
	s.DefaultUsers = !slices.ContainsFunc(defaults, func(u auth.User) bool { return !slices.Contains(cfg.Users, u) })
	key := []byte(rand.Text())
	s.macs.New = func() any { return hmac.New(sha256.New, key) }
	s.directory.Store(&Directory{
		Domains: []Domain{DefaultDomain()},
		Roles:   []string{"admin", "member", "reader", "service", "swiftoperator", "ResellerAdmin", "SwiftProjectReader", "SwiftSystemReader"},
		implied: map[string][]string{"admin": {"member"}, "member": {"reader"}},
	})
	plan := cfg.Plan
	if cfg.Keystone {
		s.cfg.TokenLife = cmp.Or(cfg.TokenLife, time.Hour)
		plan.Users, err = s.keystoneUsers()
	} else {
		s.tempauth, s.cfg.TokenLife = tempauth, cmp.Or(cfg.TokenLife, 24*time.Hour)
		for _, u := range cfg.Users {
			plan.Users = append(plan.Users, mirror(u))
		}
	}
	if err == nil {
		err = s.change(func(b builder) error { return b.addPlan(plan) })
	}
	s.first = s.Directory()
	return s, err
}

// keystoneUsers returns the declared users and the given ones, with Keystone's defaults in place of tempauth's.
func (s *Service) keystoneUsers() (users []UserPlan, err error) {
	if users = slices.Clone(s.cfg.Plan.Users); s.DefaultUsers {
		users = append(users, defaultPlan()...)
	}
	for _, u := range s.cfg.Users {
		if !s.DefaultUsers || !slices.Contains(auth.DefaultUsers(), u) {
			if users, err = withUser(users, u); err != nil {
				return nil, err
			}
		}
	}
	return users, nil
}

// mirror returns a user of tempauth as Keystone's login shows it. Its ids are its names.
func mirror(u auth.User) UserPlan {
	return UserPlan{
		ID: u.ID(), Name: u.Name, Password: u.Key, DefaultProject: u.Account, Memberships: []MembershipPlan{{u.Account, rolesOf(u.Role)}}, tempauth: &u,
	}
}

// IsKeystone reports whether the service is Keystone alone.
func (s *Service) IsKeystone() bool { return s.tempauth == nil }

// Directory returns the directory as it is now.
func (s *Service) Directory() *Directory { return s.directory.Load() }

// change replaces the directory by an edited copy, unless edit fails. The copy's lists share no room to grow.
func (s *Service) change(edit func(builder) error) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	d := *s.Directory()
	d.Domains, d.Projects, d.Users = slices.Clip(d.Domains), slices.Clip(d.Projects), slices.Clip(d.Users)
	d.Roles, d.Credentials = slices.Clip(d.Roles), slices.Clip(d.Credentials)
	err := edit(builder{&d, s.labels, func() uint32 { s.number++; return s.number }})
	if err == nil {
		s.directory.Store(&d)
	}
	return err
}

// Add lets one more user log in, whose name must be new behind Keystone. It returns a token, and the user's account.
func (s *Service) Add(u auth.User) (token, account string, err error) {
	plan := mirror(u)
	if s.IsKeystone() {
		plan.ID, plan.tempauth = "", nil
	} else if err := s.tempauth.Add(u); err != nil {
		return "", "", err
	}
	var added *User
	err = s.change(func(b builder) (err error) {
		added, err = b.addUser(plan)
		return err
	})
	if err != nil {
		return "", "", err
	}
	if account = added.DefaultProject.Account(); s.IsKeystone() {
		return s.Issue(Token{User: added, Project: added.DefaultProject, Methods: ByPassword}, nil).Value, account, nil
	}
	t, err := s.tempauth.Login(u.ID(), u.Key)
	return t.Value, account, err
}

// Reset puts the users and their application credentials back as they started.
func (s *Service) Reset() {
	s.changing.Lock()
	defer s.changing.Unlock()
	if s.directory.Store(s.first); s.tempauth != nil {
		s.tempauth.Reset()
	}
}

// Owner returns the login to give to a client that has no preference: the first
// that owns an account, or failing that a reseller's, or any. It reports whether that owns one.
func (s *Service) Owner() (u auth.User, user *User, project *Project, owns bool) {
	for _, role := range []auth.Role{auth.Owner, auth.Reseller, auth.Member} {
		for _, user := range s.first.Users {
			for _, m := range user.Memberships {
				if u, _ = GrantOf(m.identity, "").User(); u.Role == role {
					u.Key = user.password
					return u, user, m.Project, role != auth.Member
				}
			}
		}
	}
	user = s.first.Users[0]
	return auth.User{Name: user.Name, Key: user.password, Role: auth.Member}, user, nil, false
}

// Steward returns the account of the project that has a label, a name or an id,
// and a grant with which the server itself can set that account up.
func (s *Service) Steward(name string) (account string, g auth.Grant, ok bool) {
	projects := s.Directory().Projects
	p := cmp.Or(s.labels[name], find(projects, func(p *Project) bool { return p.Name == name }), find(projects, func(p *Project) bool { return p.ID == name || p.Account() == name }))
	if p == nil {
		return "", g, false
	}
	id := &claims.Identity{UserID: "objstore", UserName: "objstore", ProjectID: p.ID, ProjectName: p.Name, ProjectDomain: p.Domain.ID, Roles: rolesOf(auth.Reseller)}
	return p.Account(), GrantOf(id, ""), true
}
